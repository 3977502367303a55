//! The contents of a scope, in sets that are copies of one picture.

use std::collections::{BTreeMap, HashMap};

use crate::duplicates::content::Loaded;
use crate::duplicates::group::Copies;
use crate::index::ImageId;

pub(super) struct Sets {
    /// By the number of each head, those of its set, with its own first.
    pub by_head: BTreeMap<usize, Vec<usize>>,
    /// The head of each image's set.
    pub heads: HashMap<ImageId, usize>,
}

impl Sets {
    pub fn of(contents: &Loaded, groups: &[Copies]) -> Self {
        let numbers: HashMap<_, _> =
            contents.iter().map(|(&number, content)| (content.image().id, number)).collect();
        let mut by_head: BTreeMap<_, _> = contents.keys().map(|&number| (number, vec![number])).collect();
        for group in groups {
            let set: Vec<_> = group.contents().iter().map(|content| numbers[&content.image().id]).collect();
            set.iter().for_each(|number| _ = by_head.remove(number));
            by_head.insert(set[0], set);
        }
        let images = |(&head, set): (&usize, &Vec<usize>)| {
            set.iter()
                .flat_map(|number| &contents[number].files)
                .map(|file| (file.image.id, head))
                .collect::<Vec<_>>()
        };
        Self { heads: by_head.iter().flat_map(images).collect(), by_head }
    }
}
