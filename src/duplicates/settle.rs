//! Which files of a group stay, and for which of them does each of the others go?
//!
//! The files come in order of rank. Each goes if one that stays accounts for it. One that must stay then takes the place
//! of any earlier one that it accounts for. So what stays is what accounts for the rest, whatever its rank.

use super::account::{Shortfall, Sighting};
use super::disk::Aliases;
use super::member::Hold;

/// For each file: the place of the one that stays for it, or why it stays itself.
pub(super) type Fates = Vec<Result<usize, Hold>>;

/// `shortfalls` gives what the file in the first place lacks of that in the second.
pub(super) fn settle(files: &[Sighting], shortfalls: impl Fn(usize, usize) -> Vec<Shortfall>) -> Fates {
    let aliases = Aliases::among(files.iter().map(|sighting| &sighting.presence));
    let chosen = files.iter().filter_map(|sighting| sighting.file.chosen).max();
    let own_holds: Vec<_> = files
        .iter()
        .map(|sighting| {
            let is_chosen = chosen.is_some() && sighting.file.chosen == chosen;
            own_hold(sighting, &aliases).or(is_chosen.then_some(Hold::Protected))
        })
        .collect();
    // A file that its owner prefers does not give way to one that has more.
    let preference = |at: usize| files[at].file.preferred.unwrap_or(usize::MAX);

    let (mut fates, mut kept): (Fates, Vec<usize>) = (vec![Err(Hold::Unverified); files.len()], Vec::new());
    let mut order: Vec<usize> = (0..files.len()).collect();
    order.sort_by_key(|&at| !files[at].file.is_protected());
    for at in order {
        fates[at] = own_holds[at].map_or_else(|| stand_in(&kept, |keeper| shortfalls(keeper, at)), Err);
        if fates[at].is_ok() || !files[at].presence.lasts() {
            continue;
        }
        kept.retain(|&earlier| {
            let is_covered = |file: usize| shortfalls(at, file).is_empty();
            if own_holds[earlier].is_some() || preference(earlier) < preference(at) || !is_covered(earlier) {
                return true;
            }
            let dependents: Vec<usize> =
                (0..files.len()).filter(|&file| fates[file] == Ok(earlier)).collect();
            let gives_way = dependents.iter().all(|&file| is_covered(file));
            if gives_way {
                dependents.into_iter().chain([earlier]).for_each(|file| fates[file] = Ok(at));
            }
            !gives_way
        });
        kept.push(at);
    }
    fates
}

/// The first of the kept files that accounts for a file, or else what the first of them lacks.
fn stand_in(kept: &[usize], shortfalls: impl Fn(usize) -> Vec<Shortfall>) -> Result<usize, Hold> {
    let mut first_hold = None;
    for &keeper in kept {
        match shortfalls(keeper).first() {
            Some(shortfall) => _ = first_hold.get_or_insert(shortfall.hold),
            None => return Ok(keeper),
        }
    }
    Err(first_hold.unwrap_or(Hold::Unverified))
}

/// What keeps a file from being spare, whatever the others hold.
pub(super) fn own_hold(
    Sighting { file, presence, belongings }: &Sighting,
    aliases: &Aliases,
) -> Option<Hold> {
    match () {
        () if !presence.state.is_readable() => Some(Hold::Unverified),
        () if presence.is_transient => Some(Hold::Transient),
        () if !presence.lasts() || aliases.has_another_path(presence) => Some(Hold::SameFile),
        () if presence.is_managed => Some(Hold::Library),
        () if file.is_protected() => Some(Hold::Protected),
        () if belongings.as_ref().is_some_and(|belongings| belongings.is_linked_to) => Some(Hold::Linked),
        () => None,
    }
}
