//! The only user of bincode. The legacy configuration has fixed-width integers, and other crates can reproduce it.

use bincode::config::legacy;
use serde::{Deserialize, Serialize};

/// Without a limit, a corrupt length would abort the process. This one admits the manifest of 100 million images.
const LIMIT: usize = 256 << 20;

pub(in crate::index) fn encode(value: &impl Serialize, out: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(value, out, legacy()).expect("plain data encodes into memory");
}

/// `None` unless `bytes` are exactly one value.
pub(in crate::index) fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Option<T> {
    let (value, used) =
        bincode::serde::borrow_decode_from_slice(bytes, legacy().with_limit::<LIMIT>()).ok()?;
    (used == bytes.len()).then_some(value)
}
