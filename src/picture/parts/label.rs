//! What people call the parts of a file. A text under one of these is the same part in EXIF, XMP and IPTC.

pub const AUTHOR: &str = "an author";
pub const CAMERA: &str = "camera settings";
pub const CAPTION: &str = "a caption";
pub const COMMENT: &str = "a comment";
pub const COPYRIGHT: &str = "a copyright";
pub const DATE: &str = "a date";
pub const KEYWORDS: &str = "keywords";
pub const POSITION: &str = "a position";
pub const RATING: &str = "a rating";
pub const RESOLUTION: &str = "a size in print";
pub const TITLE: &str = "a title";
pub const VIDEO: &str = "a video";
