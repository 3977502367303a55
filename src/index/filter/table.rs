//! The filters that people type. The command line, the API, Python and the page all make theirs from this table.
//!
//! A new filter is an entry here and a [`Condition`], for which the compiler asks what it means for an image and in a mask.

use super::condition::Condition;
use super::orientation::Orientation;
use super::stars;
use crate::error::{Error, Result};
use crate::index::globs::Globs;
use crate::index::segment::Facet;
use crate::index::text::comparable;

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
    /// The name of its negation.
    opposite: &'static str,
    label: &'static str,
    value_name: &'static str,
    about: &'static str,
    hint: &'static str,
    syntax: Syntax,
    needs_metadata: bool,
}

/// What a filter's values are, and how they become a condition.
#[derive(Clone, Copy, Debug)]
enum Syntax {
    AnyText(fn(&str) -> Condition),
    One(fn(&str) -> Result<Condition>),
    OneOf(fn() -> Vec<&'static str>, fn(&str) -> Result<Condition>),
    Several(fn(&[&str]) -> Result<Condition>),
}

impl Filter {
    /// Every filter, in the order in which to show them. Each has a [negation](Self::negated) too. Later releases may
    /// add more.
    pub const ALL: &'static [Self] = &[
        Self {
            name: "folder",
            opposite: "not-folder",
            label: "Folder",
            value_name: "TEXT",
            about: "Take only the files whose folder's path contains this, whatever its case and accents",
            hint: "any part of its path",
            syntax: Syntax::AnyText(|text| Condition::Folder(comparable(text.trim()))),
            needs_metadata: false,
        },
        Self {
            name: "name",
            opposite: "not-name",
            label: "Name",
            value_name: "TEXT",
            about: "Take only the files whose name contains this, whatever its case and accents",
            hint: "any part of it",
            syntax: Syntax::AnyText(|text| Condition::Name(comparable(text.trim()))),
            needs_metadata: false,
        },
        Self {
            name: "glob",
            opposite: "not-glob",
            label: "Glob",
            value_name: "GLOB",
            about: "Take only the paths that match, at any depth",
            hint: "2024/*.{jpg,png}",
            syntax: Syntax::Several(|globs| Globs::new(globs).map(Condition::Globs)),
            needs_metadata: false,
        },
        Self {
            name: "taken",
            opposite: "not-taken",
            label: "Taken",
            value_name: "DATES",
            about: "Take only the photos taken then: 2024, 2024-05-31, 'July 2019', 2022..2024-06, 2023.. or unknown",
            hint: "July 2019 or 2021..2023",
            syntax: Syntax::One(|text| match &*text.trim().to_lowercase() {
                "unknown" | "undated" => Ok(Condition::Undated),
                _ => text.parse().map(Condition::Taken),
            }),
            needs_metadata: true,
        },
        Self {
            name: "place",
            opposite: "not-place",
            label: "Place",
            value_name: "NAME",
            about: "Take only the photos taken in this town, region or country; repeated, in any of them",
            hint: "town or country",
            syntax: Syntax::Several(|names| {
                Ok(terms(Facet::Place, names.iter().map(|name| name.split(','))))
            }),
            needs_metadata: true,
        },
        Self {
            name: "near",
            opposite: "not-near",
            label: "Near",
            value_name: "LAT,LON,KM",
            about: "Take only the photos taken within so many kilometres of a position",
            hint: "38.71,-9.14,5",
            syntax: Syntax::One(|text| text.parse().map(Condition::Near)),
            needs_metadata: true,
        },
        Self {
            name: "keyword",
            opposite: "not-keyword",
            label: "Keyword",
            value_name: "WORD",
            about: "Take only the photos that have this keyword; repeated, all of them",
            hint: "one of your own",
            syntax: Syntax::Several(|words| Ok(terms(Facet::Keyword, [words.iter().copied()]))),
            needs_metadata: true,
        },
        Self {
            name: "rating",
            opposite: "not-rating",
            label: "Rating",
            value_name: "STARS",
            about: "Take only the photos with so many stars: 4, 4.., 1..3, 0 for none, or rejected",
            hint: "4 or 3..",
            syntax: Syntax::One(|text| stars::parse(text).map(Condition::Rating)),
            needs_metadata: true,
        },
        Self {
            name: "camera",
            opposite: "not-camera",
            label: "Camera",
            value_name: "TEXT",
            about: "Take only the photos whose camera's make and model contain this; repeated, any of them",
            hint: "make or model",
            syntax: Syntax::Several(|texts| Ok(terms(Facet::Camera, texts.iter().map(|&text| [text])))),
            needs_metadata: true,
        },
        Self {
            name: "lens",
            opposite: "not-lens",
            label: "Lens",
            value_name: "TEXT",
            about: "Take only the photos whose lens's name contains this; repeated, any of them",
            hint: "any part of its name",
            syntax: Syntax::Several(|texts| Ok(terms(Facet::Lens, texts.iter().map(|&text| [text])))),
            needs_metadata: true,
        },
        Self {
            name: "orientation",
            opposite: "not-orientation",
            label: "Shape",
            value_name: "SHAPE",
            about: "Take only the images of this shape",
            hint: "Any shape",
            syntax: Syntax::OneOf(
                || Orientation::ALL.iter().map(|shape| shape.name()).collect(),
                |text| text.parse().map(Condition::Shape),
            ),
            needs_metadata: false,
        },
    ];

    /// Those of [`ALL`](Self::ALL), and then their negations.
    pub fn with_negations() -> impl Iterator<Item = &'static Self> {
        Self::ALL.iter().chain(&NEGATIONS)
    }

    /// The filter or the negation with this [name](Self::name), in which `_` may stand for `-`.
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = name.replace('_', "-");
        Self::with_negations().find(|filter| filter.name == name)
    }

    /// The filter that takes just the images that this one leaves out, such as `not-keyword` for `keyword`, and the
    /// reverse. A negation takes several values, and leaves out what any of them would find.
    pub fn negated(&self) -> &'static Self {
        Self::named(self.opposite).expect("each has its opposite")
    }

    /// Whether it is the [negation](Self::negated) of one of [`ALL`](Self::ALL).
    pub fn is_negation(&self) -> bool {
        self.name.starts_with("not-")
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
        matches!(self.syntax, Syntax::Several(_)) || self.is_negation()
    }

    /// Whether every text is a value, so that a form can apply it while it is being typed.
    pub fn takes_any_text(&self) -> bool {
        matches!(self.syntax, Syntax::AnyText(_))
    }

    /// Whether it cannot judge the images that [lack metadata](crate::Index::lacking_metadata).
    pub fn needs_metadata(&self) -> bool {
        self.needs_metadata
    }

    /// What must all hold, or for a negation must all fail.
    pub(super) fn read(&self, values: &[&str]) -> Result<Vec<Condition>> {
        let together = if self.is_negation() { 1 } else { usize::MAX };
        let read = |values: &[&str]| match (&self.syntax, values) {
            (Syntax::AnyText(read), [text]) => Ok(read(text)),
            (Syntax::One(read) | Syntax::OneOf(_, read), [text]) => read(text),
            (Syntax::Several(read), _) => read(values),
            _ => {
                Err(Error::Invalid(format!("`{}` is given {} times; give it once", self.name, values.len())))
            }
        };
        values.chunks(together).map(read).collect()
    }

    const fn negation(&self) -> Self {
        Self { name: self.opposite, opposite: self.name, ..*self }
    }
}

static NEGATIONS: [Filter; Filter::ALL.len()] = {
    let (mut negations, mut at) = ([const { Filter::ALL[0].negation() }; Filter::ALL.len()], 1);
    while at < negations.len() {
        negations[at] = Filter::ALL[at].negation();
        at += 1;
    }
    negations
};

fn terms<'a>(facet: Facet, lists: impl IntoIterator<Item = impl IntoIterator<Item = &'a str>>) -> Condition {
    let lists =
        lists.into_iter().map(|texts| texts.into_iter().map(|text| comparable(text.trim())).collect());
    Condition::Terms(facet, lists.collect())
}
