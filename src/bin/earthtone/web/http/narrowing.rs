//! A parameter for each of the library's filters.

use earthtone::{Filter, Result, Scope};
use serde_json::{Value, json};

use super::parameters::Parameters;

/// The values of each of [`Filter::ALL`]. They are only compared with the index, so no request learns anything of the disk.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Narrowing(Vec<Vec<String>>);

impl Narrowing {
    pub fn read(parameters: &mut Parameters) -> Self {
        Self(Filter::ALL.iter().map(|filter| parameters.all(filter.name())).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Vec::is_empty)
    }

    /// Reads the values, which for long globs is work for a queue.
    pub fn narrow(&self, scope: Scope) -> Result<Scope> {
        Filter::ALL
            .iter()
            .zip(&self.0)
            .try_fold(scope, |scope, (filter, values)| scope.filtered(filter, values))
    }

    /// What the page makes its fields from.
    pub fn offered() -> Value {
        let describe = |filter: &Filter| {
            json!({
                "name": filter.name(),
                "label": filter.label(),
                "about": filter.about(),
                "hint": filter.hint(),
                "choices": filter.choices(),
                "repeats": filter.repeats(),
                "any_text": filter.takes_any_text(),
            })
        };
        Filter::ALL.iter().map(describe).collect()
    }
}
