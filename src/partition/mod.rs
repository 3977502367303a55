//! How is a set best split into groups?

mod size_classes;

pub use size_classes::{SizeClasses, size_classes};
