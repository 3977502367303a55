//! A table of named fields: how a file of the index describes itself.
//!
//! A reader asks for the fields that it knows and passes over the rest, so a field can be added without a new format.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::codec;

/// Each value is encoded by itself, and may be a table again.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Table(BTreeMap<String, Vec<u8>>);

impl Table {
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        let mut encoded = Vec::new();
        codec::encode(&value, &mut encoded);
        self.0.insert(name.into(), encoded);
        self
    }

    /// `None` if the field is absent, or is not a `T`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        codec::decode(self.0.get(name)?)
    }
}
