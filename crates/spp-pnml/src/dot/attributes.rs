//! The allow-list of DOT's attributes.

use std::rc::Rc;

use super::tokens::Id;

/// Graphviz's attributes of drawing and layout, and then what AutomataLib, dot2tex, NetworkX,
/// PyGraphviz and igraph add to them.
#[rustfmt::skip]
const HARMLESS: &[&str] = &[
    "color", "width", "height", "margin", "fillcolor", "fontcolor", "fontname", "fontsize",
    "_background", "_draw_", "_hdraw_", "_hldraw_", "_ldraw_", "_tdraw_", "_tldraw_", "area",
    "arrowhead", "arrowsize", "arrowtail", "bb", "beautify", "bgcolor", "center", "charset",
    "class", "cluster", "clusterrank", "colorscheme", "comment", "compound", "concentrate",
    "constraint", "damping", "decorate", "defaultdist", "dim", "dimen", "diredgeconstraints",
    "distortion", "dpi", "edgehref", "edgetarget", "edgetooltip", "edgeurl", "epsilon", "esep",
    "fixedsize", "fontnames", "fontpath", "forcelabels", "gradientangle", "group", "head_lp",
    "headclip", "headhref", "headport", "headtarget", "headtooltip", "headurl", "href", "id",
    "image", "imagepath", "imagepos", "imagescale", "inputscale", "k", "label_scheme", "labelangle",
    "labeldistance", "labelfloat", "labelfontcolor", "labelfontname", "labelfontsize", "labelhref",
    "labeljust", "labelloc", "labeltarget", "labeltooltip", "labelurl", "landscape", "layer",
    "layerlistsep", "layers", "layerselect", "layersep", "layout", "len", "levels", "levelsgap",
    "lheight", "linelength", "lp", "lwidth", "maxiter", "mclimit", "mindist", "minlen", "mode",
    "model", "newrank", "nodesep", "nojustify", "normalize", "notranslate", "nslimit", "nslimit1",
    "oneblock", "ordering", "orientation", "outputorder", "overlap", "overlap_scaling",
    "overlap_shrink", "pack", "packmode", "pad", "page", "pagedir", "pencolor", "penwidth", "pin",
    "pos", "quadtree", "quantum", "rank", "rankdir", "ranksep", "ratio", "rects", "regular",
    "remincross", "repulsiveforce", "resolution", "root", "rotate", "rotation", "samehead",
    "sametail", "samplepoints", "scale", "searchsize", "sep", "shapefile", "showboxes", "sides",
    "size", "skew", "smoothing", "sortv", "splines", "stylesheet", "tail_lp", "tailclip",
    "tailhref", "tailport", "tailtarget", "tailtooltip", "tailurl", "target", "tbbalance",
    "tooltip", "truecolor", "url", "vertices", "viewport", "voro_margin", "weight", "xdotversion",
    "xlp", "z", "radius",
    "modality", "lblstyle", "texlbl", "texmode", "topath", "exstyle", "name", "directed",
    "strict", "multigraph", "title", "fontweight", "fontstyle", "x", "y",
];
/// The values of `start`, less a number at their end.
const SEEDS: [&str; 4] = ["", "regular", "self", "random"];

/// The attributes that may bear on the automaton.
#[derive(Clone, Copy)]
pub(super) enum Key {
    /// Tells the edges between two nodes apart.
    Identity,
    Label,
    ExternalLabel,
    TailLabel,
    HeadLabel,
    Style,
    Shape,
    Peripheries,
    Direction,
    TailCluster,
    HeadCluster,
    Initial,
    Accepting,
}

/// The value of each [`Key`] that is set on a node or an edge.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Attributes([Option<Rc<Id>>; Key::Accepting as usize + 1]);

impl Attributes {
    /// Takes note of an attribute, and gives whether it is known.
    pub fn set(&mut self, name: &str, value: Id) -> bool {
        let key = match name {
            "key" => Key::Identity,
            "label" => Key::Label,
            "xlabel" => Key::ExternalLabel,
            "taillabel" => Key::TailLabel,
            "headlabel" => Key::HeadLabel,
            "style" => Key::Style,
            "shape" => Key::Shape,
            "peripheries" => Key::Peripheries,
            "dir" => Key::Direction,
            "ltail" => Key::TailCluster,
            "lhead" => Key::HeadCluster,
            "initial" if truth(value.text()).is_some() => Key::Initial,
            "accepting" | "final" | "marked" if truth(value.text()).is_some() => Key::Accepting,
            // Graphviz has it for the seed of a layout. Anything else may be meant as a state.
            "start" => return SEEDS.contains(&value.text().trim_end_matches(char::is_numeric)),
            _ => return name.starts_with("d2t") || HARMLESS.contains(&&*name.to_ascii_lowercase()),
        };
        self.0[key as usize] = Some(Rc::new(value));
        true
    }

    pub fn get(&self, key: Key) -> Option<&Id> {
        self.0[key as usize].as_deref()
    }

    /// Empty if it is not set.
    pub fn text(&self, key: Key) -> &str {
        self.get(key).map_or("", Id::text)
    }

    pub fn is_true(&self, key: Key) -> bool {
        truth(self.text(key)) == Some(true)
    }

    pub fn is_hidden(&self) -> bool {
        self.text(Key::Style).contains("invis")
    }

    /// These attributes, and the `defaults` for those that are not set.
    pub fn or(mut self, defaults: &Attributes) -> Attributes {
        for (value, default) in self.0.iter_mut().zip(&defaults.0) {
            *value = value.take().or_else(|| default.clone());
        }
        self
    }
}

fn truth(text: &str) -> Option<bool> {
    match &*text.to_ascii_lowercase() {
        "true" | "yes" | "1" => Some(true),
        "false" | "no" | "0" | "" => Some(false),
        _ => None,
    }
}
