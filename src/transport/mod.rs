//! How far apart are two weighted point sets? The transportation problem and its bounds.

mod signature;

pub use signature::Signature;
