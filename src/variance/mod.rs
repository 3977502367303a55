//! Which interval or rectangle stands out most from the rest of an array?
