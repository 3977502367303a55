//! What does this video show, and when? The system's `ffmpeg` decodes it, and nothing else here starts a program.
//!
//! Each part uses only those below it:
//!
//! | Part | Its job |
//! |---|---|
//! | `open` | One frame of a file that may be a video, for showing it |
//! | `reader` | An open video: its moments, and its frames at some time |
//! | `shots` | Which frames stand for all the others |
//! | `frames` | From what `ffmpeg` writes to pictures with their times |
//! | `probe` | What a video says about itself |
//! | `outline` | What its outermost structure says, with no `ffmpeg`: its length, and whether it is cut short |
//! | `ffmpeg` | Finding the program, running it, and ending it |

mod ffmpeg;
mod frames;
mod open;
mod outline;
mod probe;
mod reader;
mod shots;

pub(crate) use ffmpeg::Ffmpeg;
pub(crate) use outline::{container_of, stated_length};
pub(crate) use reader::Video;
