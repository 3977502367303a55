//! A table of named fields: how a file of the index describes itself.
//!
//! A reader takes out the fields that it knows. What is left comes from a later earthtone: a reader passes over it, and
//! a writer, which could not tell how to keep it true, refuses. So a field can be added without a new format.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::codec;

/// Each value is encoded by itself, and may be a table again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::index) struct Table(BTreeMap<String, Vec<u8>>);

impl Table {
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        let mut encoded = Vec::new();
        codec::encode(&value, &mut encoded);
        self.0.insert(name.into(), encoded);
        self
    }

    /// Leaves the field out if there is no value.
    pub fn with_some(self, name: &str, value: Option<impl Serialize>) -> Self {
        value.into_iter().fold(self, |table, value| table.with(name, value))
    }

    /// Adds the fields of `other`, in place of any of the same name.
    pub fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// `None` if the field is absent. One that is not a `T` stays.
    pub fn take<T: DeserializeOwned>(&mut self, name: &str) -> Option<T> {
        let value = codec::decode(self.0.get(name)?)?;
        self.0.remove(name);
        Some(value)
    }

    /// The name of a field that has not been taken.
    pub fn leftover(&self) -> Option<String> {
        self.0.keys().next().cloned()
    }
}
