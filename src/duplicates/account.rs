//! The burden of proof: what of one file is not accounted for by another that stays?

use std::path::Path;

use super::content::File;
use super::disk::{Belongings, Presence};
use super::member::Hold;
use super::ranking::Contender;
use crate::compare::copy::CopyLikeness;
use crate::metadata::DateSource;
use crate::picture::label;

/// One reason why a file must stay.
pub(super) struct Shortfall {
    pub hold: Hold,
    /// What it has, for people, if that can be named.
    pub what: Option<String>,
}

fn bare(hold: Hold) -> Shortfall {
    Shortfall { hold, what: None }
}

fn named(hold: Hold, what: impl Into<String>) -> Shortfall {
    Shortfall { hold, what: Some(what.into()) }
}

/// In the bytes of `other`, which are not those of `kept`. The most telling is first.
pub(super) fn within(kept: Contender, other: Contender, likeness: Option<&CopyLikeness>) -> Vec<Shortfall> {
    // Of a video only some frames are compared, and no sound.
    if other.file.image.is_video() && likeness.is_some() {
        return vec![bare(Hold::Altered)];
    }
    let (Some(CopyLikeness { sides: [theirs, own], plain, .. }), Some(kept_parts), Some(parts)) =
        (likeness, &kept.content.inventory, &other.content.inventory)
    else {
        return vec![bare(Hold::Unverified)];
    };
    let is_same_picture = parts.picture == kept_parts.picture;
    let [is_kept_damaged, is_damaged] =
        [(kept, theirs), (other, own)].map(|(file, side)| file.is_damaged() || side.is_damaged);
    // A camera enlarges nothing.
    let is_reduced_shot =
        kept.is_from_camera() && !other.is_from_camera() && own.is_derived && area(other) < area(kept);
    let is_earlier = (own.is_source && !is_reduced_shot)
        || ((own.may_be_source || other.is_from_camera()) && !kept.is_from_camera())
        || (other.is_phone_format() && !kept.is_phone_format() && !theirs.is_source);
    let first = match () {
        () if other.file.is_of_raw_pair || other.is_raw() || kept.is_raw() => Some(bare(Hold::RawPair)),
        () if is_same_picture => None,
        () if is_kept_damaged && !is_damaged => Some(named(Hold::HoldsMore, "the whole picture")),
        () if is_damaged && !own.is_derived => Some(bare(Hold::Damaged)),
        () if !plain => Some(bare(Hold::Altered)),
        // What is only cut short is no earlier than the whole, whoever wrote it.
        () if is_earlier && !is_damaged => Some(bare(Hold::Original)),
        () => None,
    };
    // A size in print says nothing of a picture that has been resized.
    let lacked =
        parts.beyond(kept_parts).filter(|&what| what != label::RESOLUTION || area(other) == area(kept));
    let held = own.holds.words().map(String::from).chain(lacked.map(String::from));
    let held = held.map(|what| named(Hold::HoldsMore, what));
    let mut found: Vec<_> = first.into_iter().chain(held).collect();
    if !own.is_derived && !own.holds.any() && *plain && !is_damaged && !is_earlier {
        found.push(named(Hold::Altered, "other fine detail"));
    }
    found
}

fn area(Contender { file: File { image, .. }, .. }: Contender) -> u64 {
    crate::picture::area((image.width, image.height))
}

/// A file as one look at the disk finds it.
pub(super) struct Sighting<'a> {
    pub file: &'a File,
    pub presence: Presence,
    /// None if they cannot all be seen.
    pub belongings: Option<Belongings<'a>>,
}

/// In the name, the place and the belongings of `other`.
pub(super) fn around(kept: &Sighting, other: &Sighting) -> Vec<Shortfall> {
    let Some(belongings) = &other.belongings else { return vec![bare(Hold::Unverified)] };
    let name = |path: &Path| format!("{} beside it", path.file_name().unwrap_or_default().to_string_lossy());
    let companions = belongings.companions_beyond(kept.belongings.as_ref());
    let attributes = belongings.attributes_beyond(kept.belongings.as_ref());
    let mut found: Vec<_> = companions.map(|path| named(Hold::Companion, name(path))).collect();
    found.extend(attributes.map(|name| named(Hold::HoldsMore, format!("the attribute {name}"))));
    found.extend(loses_date(kept.file, other.file).then(|| named(Hold::Name, "a date in its name")));
    // Formatting a card takes all that is on it, so its files can stand in only for one another.
    let is_on_card = kept.presence.card.is_some() && kept.presence.card != other.presence.card;
    found.extend((is_on_card && !kept.file.is_kept).then(|| bare(Hold::Card)));
    found
}

fn loses_date(kept: &File, other: &File) -> bool {
    let Some(day) = other.naming.day else { return false };
    let known = &kept.image.metadata;
    // A name may be in UTC, and a messenger's has only the day on which the photo came.
    let written = known.taken.filter(|_| known.taken_from != Some(DateSource::FileName));
    kept.naming.day != Some(day)
        && !written.is_some_and(|taken| other.naming.is_of_messenger || taken.day().abs_diff(day) <= 1)
}
