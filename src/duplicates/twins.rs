//! The files that a damaged one may have been, before it was cut short or rotted. Its fingerprint no longer says.

use std::collections::HashMap;

use rayon::prelude::*;

use super::content::Contents;
use super::propose::Pair;
use crate::error::Result;
use crate::index::Image;
use crate::kind::Match;
use crate::search::{Limit, Query};

/// Those that are tried for each damaged file: by their colours, and by what else they share with it.
const BY_COLOR: usize = 8;
const MOST: usize = 16;

pub(super) fn pairs(contents: &Contents) -> Result<Vec<Pair>> {
    let index = contents.index;
    if contents.damaged.is_empty() {
        return Ok(Vec::new());
    }
    let alike = |damaged: &Image| -> Result<Vec<u128>> {
        let Some(colors) = index.signature(damaged, Match::Color)? else { return Ok(Vec::new()) };
        let hits = index.search(&Query::signature(colors, Match::Color)?, Limit::nearest(1 + BY_COLOR))?.hits;
        Ok(hits.into_iter().map(|hit| hit.image.hash).collect())
    };
    let alike: Vec<_> = contents.damaged.par_iter().map(alike).collect::<Result<_>>()?;
    let mut by_size = HashMap::<_, Vec<_>>::new();
    for (at, damaged) in contents.damaged.iter().enumerate() {
        by_size.entry((damaged.width, damaged.height)).or_default().push(at);
    }

    let (mut own, mut others) = (vec![0; alike.len()], vec![Vec::new(); alike.len()]);
    for number in 0..contents.len() {
        let image = index.image(contents.ids(number)[0])?;
        for &at in by_size.get(&(image.width, image.height)).into_iter().flatten() {
            let damaged = &contents.damaged[at];
            let captured = |image: &Image| image.facts?.captured;
            let is_akin = image.bytes == damaged.bytes
                || image.path.file_name() == damaged.path.file_name()
                || captured(&image).is_some_and(|time| Some(time) == captured(damaged));
            if image.hash == damaged.hash {
                own[at] = number;
            } else if image.warning.is_none()
                && !image.is_video()
                && (alike[at].contains(&image.hash) || (is_akin && others[at].len() < MOST))
            {
                others[at].push(number);
            }
        }
    }
    let pairs = own
        .into_iter()
        .zip(others)
        .flat_map(|(own, others)| others.into_iter().map(move |other| (own, other)));
    Ok(pairs.map(|(a, b)| (a.min(b), a.max(b))).collect())
}
