//! The user's side of the process. All text goes through `output`, and `progress` shows meanwhile. `terminal` knows what
//! can be shown, `question` asks, `interrupt` takes Ctrl-C, and `failure` says how a command ends.

mod failure;
pub(super) mod interrupt;
mod output;
mod progress;
mod question;
pub(super) mod terminal;

pub(crate) use failure::{Failure, Outcome, Status, at};
pub(crate) use output::{
    Output, PathsOnly, complain, remark, warn, warn_if_cut, warn_of_unread, warn_of_unseen,
};
pub(crate) use progress::Meter;
pub(crate) use question::Consent;
