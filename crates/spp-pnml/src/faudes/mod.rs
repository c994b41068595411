//! Reads the generators of libFAUDES, and vectors of them.
//!
//! The token style lists states and transitions as bare words, and the XML style has an element
//! for each. libFAUDES lets a file mix them, so one parser reads both.

mod generator;
mod sections;
mod states;
mod tokens;

use std::path::Path;

use rustc_hash::FxHashSet;

use self::generator::Generator;
use self::sections::Sections;
use self::tokens::{Tag, Token, Tokens};
use crate::compose::{component_name, compose};
use crate::document::Document;
use crate::error::Result;
use crate::options::ReadOptions;
use crate::unknown::Unknown;

/// Reads the file that a vector names at an offset in its text.
pub(crate) type OpenFile<'a> = &'a dyn Fn(&str, &ReadOptions, u64) -> Result<Document>;

pub(crate) fn parse(text: &str, open: OpenFile, options: &ReadOptions) -> Result<Document> {
    let mut input = Sections::new(Tokens::new(text, options.max_depth), Unknown::new(options));
    let mut document = match input.tokens.next()? {
        Token::Begin(tag) if tag.name.ends_with("Vector") => {
            vector(&mut input, &tag, open, options)
        }
        first => single(&mut input, first, options),
    }?;
    document.warnings.extend(input.into_warnings());
    Ok(document)
}

/// Older files wrap the generator, as in `<cGenerator>`, and list flags after it.
fn single<'a>(
    input: &mut Sections<'a>,
    mut token: Token<'a>,
    options: &'a ReadOptions,
) -> Result<Document> {
    let mut generator = loop {
        match token {
            Token::Begin(tag) if tag.name == "Generator" => {
                break Generator::read(input, &tag, options)?;
            }
            Token::Begin(tag) if tag.name.ends_with("Generator") => token = input.tokens.next()?,
            _ => return Err(input.tokens.fault("expected <Generator>")),
        }
    };
    loop {
        let is_outside = input.tokens.depth() == 0;
        match input.tokens.next()? {
            Token::Begin(tag) if tag.name == "Controllable" => {
                generator.controllable_list(input)?
            }
            Token::Begin(tag) => input.other(&tag, "the file")?,
            Token::End if is_outside => return generator.into_document(options),
            Token::End => {}
            _ => return Err(input.tokens.fault("expected the end of the file")),
        }
    }
}

/// A `<GeneratorVector>` or a `<SystemVector>`, of generators and of the names of their files.
/// Each is a component. One with no name of its own is called by its position.
fn vector<'a>(
    input: &mut Sections<'a>,
    tag: &Tag,
    open: OpenFile,
    options: &'a ReadOptions,
) -> Result<Document> {
    input.check_attributes(tag, &["name", "ftype"])?;
    let (mut components, mut names) = (Vec::new(), FxHashSet::default());
    let mut unique = |name: &str| {
        let position = names.len() + 1;
        let mut name = if name.is_empty() { position.to_string() } else { name.into() };
        while !names.insert(name.clone()) {
            name = format!("{name}_{position}");
        }
        (options.for_component(&name), name)
    };
    loop {
        match input.tokens.next()? {
            Token::Begin(tag) if tag.name == "Generator" => {
                let generator = Generator::read(input, &tag, options)?;
                let (options, name) = unique(&generator.name);
                components.push((name, generator.into_document(&options)?));
            }
            Token::Name(file) => {
                let (options, name) = unique(&component_name(Path::new(&*file)));
                components.push((name, open(&file, &options, input.tokens.offset())?));
            }
            Token::End => break,
            _ => return Err(input.tokens.fault("expected <Generator>, or the name of its file")),
        }
    }
    match input.tokens.next()? {
        Token::End => compose(components, options),
        _ => Err(input.tokens.fault("expected the end of the file")),
    }
}
