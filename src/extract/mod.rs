//! What are this picture's signatures?
