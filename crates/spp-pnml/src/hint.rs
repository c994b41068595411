//! A setting that would help, in words that any front end can spell in its own way.

/// How to get past an error, or to be rid of a warning or an assumption.
///
/// ```
/// let hint = spp_pnml::Hint::new("read the called process", "with").with_value("kyc.bpmn");
/// let spelled = format!("--{} {}", hint.setting, hint.value.as_deref().unwrap_or("FILE"));
/// assert_eq!(hint.advice(&spelled), "to read the called process, use --with kyc.bpmn");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Hint {
    /// What the setting achieves, in words that can follow "to".
    pub goal: String,
    /// The name of the setting in snake case, such as `net_id`.
    pub setting: &'static str,
    /// The value to give it, as raw text. There is none for a switch, or if only the user knows it.
    pub value: Option<String>,
}

impl Hint {
    /// A hint with no value.
    pub fn new(goal: impl Into<String>, setting: &'static str) -> Self {
        Hint { goal: goal.into(), setting, value: None }
    }

    /// The same hint with the value to give.
    #[must_use]
    pub fn with_value(self, value: impl Into<String>) -> Self {
        Hint { value: Some(value.into()), ..self }
    }

    /// One line that is safe on a terminal, given the setting and its value as a front end spells
    /// them.
    pub fn advice(&self, spelled: &str) -> String {
        crate::printable::printable(&format!("to {}, use {spelled}", self.goal))
    }
}
