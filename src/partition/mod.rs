//! How is a set best split into groups?
