//! Whether the files of a group are still as the index knows them.

use crate::Image;

/// What an indexed path holds now.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// The file that was indexed.
    File,
    /// A symbolic link to such a file.
    Link,
    /// A file with other content.
    Changed,
    /// Nothing that can be reached.
    Missing,
}

impl State {
    fn of(image: &Image) -> Self {
        match image.path.metadata() {
            Err(_) => Self::Missing,
            Ok(metadata) if metadata.len() != image.bytes => Self::Changed,
            Ok(_) if image.path.is_symlink() => Self::Link,
            Ok(_) => Self::File,
        }
    }

    /// The word for it.
    pub fn name(self) -> &'static str {
        ["file", "link", "changed", "missing"][self as usize]
    }
}

/// People keep the first of a group and delete the rest, so a link or a file that is gone must not come first.
pub fn checked(group: Vec<Image>) -> Vec<(Image, State)> {
    let states: Vec<_> = group.iter().map(State::of).collect();
    let mut group: Vec<_> = group.into_iter().zip(states).collect();
    group.sort_by_key(|&(_, state)| state);
    group
}
