//! A parameter for each of the library's filters, and `q` for the line of the search box.

use earthtone::{Error, Filter, Index, Result, Scope, SearchLine};
use serde_json::{Value, json};

use super::parameters::Parameters;

/// The values of each of [`Filter::with_negations`]. They are only compared with the index, so no request learns anything of the disk.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Narrowing {
    values: Vec<Vec<String>>,
    line: String,
}

impl Narrowing {
    pub fn read(parameters: &mut Parameters) -> Self {
        let values = Filter::with_negations().map(|filter| parameters.all(filter.name())).collect();
        Self { values, line: parameters.all("q").join(" ") }
    }

    pub fn is_empty(&self) -> bool {
        self.line.is_empty() && self.values.iter().all(Vec::is_empty)
    }

    /// The line, by what the images of a scope have.
    pub fn reading(&self, index: &Index, scope: &Scope) -> Result<SearchLine> {
        SearchLine::new(&self.line, index, scope)
    }

    /// Reads the values of the filters, which for long globs is work for a queue.
    pub fn narrow(&self, scope: Scope, gives_positions: bool) -> Result<Scope> {
        Filter::with_negations().zip(&self.values).try_fold(scope, |scope, (filter, values)| {
            if !values.is_empty() && !gives_positions && tells_positions(filter) {
                return Err(Error::Invalid("this server does not tell positions; filter by `place`".into()));
            }
            scope.filtered(filter, values)
        })
    }

    /// What the page makes its fields from.
    pub fn offered(gives_positions: bool) -> Value {
        let describe = |filter: &Filter| {
            json!({
                "name": filter.name(),
                "negated": filter.negated().name(),
                "label": filter.label(),
                "about": filter.about(),
                "hint": filter.hint(),
                "choices": filter.choices(),
                "repeats": filter.repeats(),
                "any_text": filter.takes_any_text(),
            })
        };
        Filter::ALL
            .iter()
            .filter(|filter| gives_positions || !tells_positions(filter))
            .map(describe)
            .collect()
    }
}

/// A few circles would find any photo's position.
fn tells_positions(filter: &Filter) -> bool {
    [filter, filter.negated()].iter().any(|filter| filter.name() == "near")
}
