//! The filters that people type. The command line, the API, Python and the page all make theirs from this table.
//!
//! A new filter is an entry here and a [`Condition`], for which the compiler asks what it means for an image and in a mask.

use super::condition::{Condition, comparable};
use super::orientation::Orientation;
use crate::error::{Error, Result};
use crate::index::globs::Globs;

/// A way to narrow a [`Scope`](crate::Scope) by what a person types, with all that a front end needs to offer it.
///
/// No filter looks at the disk, so their values may come from anyone.
///
/// ```
/// use earthtone::{Filter, Scope};
///
/// for filter in Filter::ALL {
///     println!("--{} {}: {}", filter.name(), filter.value_name(), filter.about());
/// }
/// let glob = Filter::named("glob").unwrap();
/// let scope = Scope::default().filtered(glob, &["*.jpg", "*.png"])?;
/// assert!(scope.contains("/photos/owl.png") && !scope.contains("/photos/owl.gif"));
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Debug)]
pub struct Filter {
    name: &'static str,
    label: &'static str,
    value_name: &'static str,
    about: &'static str,
    hint: &'static str,
    syntax: Syntax,
    needs_facts: bool,
}

/// What a filter's values are, and how they become a condition.
#[derive(Debug)]
enum Syntax {
    AnyText(fn(&str) -> Condition),
    One(fn(&str) -> Result<Condition>),
    OneOf(fn() -> Vec<&'static str>, fn(&str) -> Result<Condition>),
    Several(fn(&[&str]) -> Result<Condition>),
}

impl Filter {
    /// Every filter, in the order in which to show them. Later releases may add more.
    pub const ALL: &'static [Self] = &[
        Self {
            name: "folder",
            label: "Folder",
            value_name: "TEXT",
            about: "Take only the files whose folder's path contains this, in any letter case",
            hint: "any part of its path",
            syntax: Syntax::AnyText(|text| Condition::Folder(comparable(text.trim()))),
            needs_facts: false,
        },
        Self {
            name: "name",
            label: "Name",
            value_name: "TEXT",
            about: "Take only the files whose name contains this, in any letter case",
            hint: "any part of it",
            syntax: Syntax::AnyText(|text| Condition::Name(comparable(text.trim()))),
            needs_facts: false,
        },
        Self {
            name: "glob",
            label: "Glob",
            value_name: "GLOB",
            about: "Take only the paths that match, at any depth",
            hint: "2024/*.{jpg,png}",
            syntax: Syntax::Several(|globs| Globs::new(globs).map(Condition::Globs)),
            needs_facts: false,
        },
        Self {
            name: "taken",
            label: "Taken",
            value_name: "DATES",
            about: "Take only the photos taken then, by their EXIF: 2024, 2024-05, 2024-05-31, 2022..2024-06 or 2023..",
            hint: "2024-05 or 2021..2023",
            syntax: Syntax::One(|text| text.parse().map(Condition::Taken)),
            needs_facts: true,
        },
        Self {
            name: "orientation",
            label: "Shape",
            value_name: "SHAPE",
            about: "Take only the images of this shape",
            hint: "Any shape",
            syntax: Syntax::OneOf(
                || Orientation::ALL.iter().map(|shape| shape.name()).collect(),
                |text| text.parse().map(Condition::Shape),
            ),
            needs_facts: false,
        },
    ];

    /// The filter with this [name](Self::name).
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.iter().find(|filter| filter.name == name)
    }

    /// Its flag, its parameter and its keyword.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// A word to put before its field in a form.
    pub fn label(&self) -> &'static str {
        self.label
    }

    /// What stands for its value in a command's usage.
    pub fn value_name(&self) -> &'static str {
        self.value_name
    }

    /// One line of help.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// What its field shows while it has no value.
    pub fn hint(&self) -> &'static str {
        self.hint
    }

    /// The values that it takes, in any letter case. There are none if they cannot be listed.
    pub fn choices(&self) -> Vec<&'static str> {
        if let Syntax::OneOf(choices, _) = self.syntax { choices() } else { Vec::new() }
    }

    /// Whether it takes several values.
    pub fn repeats(&self) -> bool {
        matches!(self.syntax, Syntax::Several(_))
    }

    /// Whether every text is a value, so that a form can apply it while it is being typed.
    pub fn takes_any_text(&self) -> bool {
        matches!(self.syntax, Syntax::AnyText(_))
    }

    /// Whether it leaves out the images that [lack facts](crate::Index::lacking_facts).
    pub fn needs_facts(&self) -> bool {
        self.needs_facts
    }

    /// None for no values.
    pub(super) fn read(&self, values: &[&str]) -> Result<Option<Condition>> {
        Ok(Some(match (&self.syntax, values) {
            (_, []) => return Ok(None),
            (Syntax::AnyText(read), [text]) => read(text),
            (Syntax::One(read) | Syntax::OneOf(_, read), [text]) => read(text)?,
            (Syntax::Several(read), _) => read(values)?,
            _ => {
                let (name, times) = (self.name, values.len());
                return Err(Error::Invalid(format!("`{name}` is given {times} times; give it once")));
            }
        }))
    }
}
