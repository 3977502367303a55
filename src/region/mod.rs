//! Where is this picture's subject?
