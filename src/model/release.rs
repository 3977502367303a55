//! Which files make the model, to the byte?

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::siglip::Shape;

/// What stored vectors say that they were made by.
pub(crate) const NAME_IN_INDEX: &str =
    "google/siglip-base-patch16-224@7fd15f0689c79d79e38b1c2e2e2370a7bf2761ed";

#[derive(Clone, Copy, Debug)]
pub(super) struct Release {
    pub name: &'static str,
    pub revision: &'static str,
    pub shape: Shape,
    pub tokenizer: Published,
    pub weights: Published,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Published {
    pub name: &'static str,
    pub bytes: u64,
    pub sha256: &'static str,
    /// Its name in the hub's cache: git's hash for a small file, and else the SHA-256.
    pub blob: &'static str,
}

pub(super) const SIGLIP: Release = Release {
    name: "google/siglip-base-patch16-224",
    revision: "7fd15f0689c79d79e38b1c2e2e2370a7bf2761ed",
    shape: Shape::BASE,
    tokenizer: Published {
        name: "tokenizer.json",
        bytes: 2_399_357,
        sha256: "c6e405cb7c670d56636a9402c81023a55bc6c3c53d89cf02b92f5c5005bfe920",
        blob: "6d6fd0bd6cc263099dc98e4fa383f90c9baa3521",
    },
    weights: Published {
        name: "model.safetensors",
        bytes: 812_672_320,
        sha256: "2c63cb7d1f2e95ba501893cbb8faeb4ea9a3af295498d35097126228659c2af8",
        blob: "2c63cb7d1f2e95ba501893cbb8faeb4ea9a3af295498d35097126228659c2af8",
    },
};

impl Release {
    pub fn files(&self) -> [Published; 2] {
        [self.tokenizer, self.weights]
    }
}

impl Published {
    /// Whether a file has these very bytes.
    pub fn is_in(&self, path: &Path) -> Result<bool> {
        let has_size = path.metadata().is_ok_and(|found| found.is_file() && found.len() == self.bytes);
        Ok(has_size && File::open(path).and_then(sha256).map_err(Error::io(path))? == self.sha256)
    }
}

/// In hex.
pub(super) fn sha256(mut file: impl Read) -> io::Result<String> {
    let (mut hasher, mut piece) = (Sha256::new(), Vec::new());
    while file.by_ref().take(1 << 20).read_to_end(&mut piece)? > 0 {
        hasher.update(&piece);
        piece.clear();
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

/// That the model cannot be used, and why.
pub(super) fn failure(cause: impl Into<String>) -> Error {
    Error::Model { kind: "meaning", cause: cause.into() }
}
