//! One group of copies, and what can go from it.

use std::collections::HashMap;
use std::sync::Arc;

use super::account::{Shortfall, Sighting, around, within};
use super::content::FileContent;
use super::disk::{Scrutiny, Surroundings};
use super::member::{Change, Hold, Member, Relation};
use super::ranking::{Contender, Reason, rank, rank_versions};
use super::settle::{Fates, settle};
use super::spare::{Lookout, Spare};
use crate::compare::copy::CopyLikeness;
use crate::compare::edit::{Edit, Signs};
use crate::index::Image;

/// The first file is told from this many of the others.
const PEERS: usize = 4;

/// A group of files that show one picture.
///
/// It holds what their bytes said. The order of its files and what is spare are worked out anew by each call,
/// from the disk as it is then.
#[derive(Clone, Debug)]
pub struct Copies {
    /// The original first. Each has its files in order of rank.
    contents: Vec<FileContent>,
    /// By the places of two contents, the earlier first.
    likenesses: HashMap<(usize, usize), CopyLikeness>,
    /// They have no part in what is spare among the contents above.
    versions: Vec<Version>,
    lookout: Arc<Lookout>,
}

/// An edit of a group's original, with its own copies.
#[derive(Clone, Debug)]
pub(super) struct Version {
    /// It has no versions of its own, and may be a single file.
    pub copies: Copies,
    /// From the original to each of its contents.
    pub edits: Vec<Edit>,
}

/// One look at the files of a group without its versions.
struct Look<'a> {
    group: &'a Copies,
    /// Those that last come first, and else they are in order of rank.
    sightings: Vec<Sighting<'a>>,
    /// The place of each one's content.
    places: Vec<usize>,
}

impl Copies {
    pub(super) fn new(
        contents: Vec<FileContent>,
        likenesses: HashMap<(usize, usize), CopyLikeness>,
        surroundings: &Arc<Surroundings>,
    ) -> Self {
        let copies =
            contents.iter().flat_map(|content| &content.files).map(|file| file.image.path.clone()).collect();
        let lookout = Arc::new(Lookout { copies, surroundings: surroundings.clone() });
        Self { contents, likenesses, versions: Vec::new(), lookout }
    }

    pub(super) fn with_versions(self, versions: Vec<Version>) -> Self {
        Self { versions, ..self }
    }

    /// Without those of its versions.
    pub(super) fn contents(&self) -> &[FileContent] {
        &self.contents
    }

    /// The file that came first when the group was found.
    pub fn original(&self) -> &Image {
        self.contents[0].image()
    }

    /// Every file, without a look at the disk. There are at least two.
    pub fn images(&self) -> impl Iterator<Item = &Image> {
        self.sets().flat_map(Self::own_images)
    }

    /// The files, with the one to keep first, and why that one comes before the next.
    ///
    /// A file whose size and times are those in the index is taken on trust. Before removing any, ask for the
    /// [`spares`](Self::spares).
    pub fn members(&self) -> (Vec<Member<'_>>, Reason) {
        let looks: Vec<_> = self.sets().map(|set| set.look(Scrutiny::Stamp)).collect();
        let (mut members, reasons): (Vec<_>, Vec<_>) = looks.iter().map(Look::members).unzip();
        let standing = |&set: &usize| {
            let first = &looks[set].sightings[0];
            (first.presence.standing(), first.file.image.warning.is_some())
        };
        let leading = (0..members.len()).min_by_key(standing).unwrap_or(0);
        let mut all = members.remove(leading);
        let is_readable = all[0].state.is_readable();
        for (others, version) in members.into_iter().zip(&self.versions) {
            // Each version was compared with the original alone.
            let edit_of = |member: &Member| version.edit_to(member.image).filter(|_| leading == 0);
            all.extend(others.into_iter().map(|member| as_edit(edit_of(&member), is_readable, member)));
        }
        let reason = match self.versions.first() {
            _ if leading > 0 => None,
            Some(next) if self.contents.len() == 1 => {
                Some(rank_versions(self.first(), next.copies.first(), &next.edits[0]).1)
            }
            _ => reasons[0],
        };
        (all, reason.unwrap_or(Reason::Lasting))
    }

    /// The files whose removal loses nothing, all together. Every byte of them, and of those that stay in their
    /// place, is checked against the index first.
    pub fn spares(&self) -> Vec<Spare> {
        self.sets().flat_map(Self::own_spares).collect()
    }

    /// Its own copies, and then those of each version.
    fn sets(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.versions.iter().map(|version| &version.copies))
    }

    fn first(&self) -> Contender<'_> {
        Contender::best_of(&self.contents[0])
    }

    fn own_images(&self) -> impl Iterator<Item = &Image> {
        self.contents.iter().flat_map(|content| &content.files).map(|file| &file.image)
    }

    fn own_spares(&self) -> Vec<Spare> {
        if self.look(Scrutiny::Stamp).fates().iter().all(Result::is_err) {
            return Vec::new();
        }
        let look = self.look(Scrutiny::Bytes);
        let spare = |(sighting, fate): (&Sighting, Result<usize, _>)| {
            Some(Spare::new(sighting.file, look.sightings[fate.ok()?].file, self.lookout.clone()))
        };
        look.sightings.iter().zip(look.fates()).filter_map(spare).collect()
    }

    /// The files that one of those to compare against accounts for. Every byte of both is checked.
    pub(super) fn matched(&self) -> Vec<&Image> {
        let matched_in = |set| {
            let look = Self::look(set, Scrutiny::Bytes);
            let (files, sightings) = (0..look.sightings.len(), &look.sightings);
            let lasts = |&at: &usize| sightings[at].file.is_against && sightings[at].presence.lasts();
            let held: Vec<usize> = files.clone().filter(lasts).collect();
            // Whether that copy will last is another question than whether it is there.
            let is_full =
                |kept, at| look.shortfalls(kept, at).iter().all(|shortfall| shortfall.hold == Hold::Card);
            let matched = files.filter(|&at| held.iter().any(|&kept| is_full(kept, at)));
            matched.map(|at| &sightings[at].file.image).collect::<Vec<_>>()
        };
        self.sets().flat_map(matched_in).collect()
    }

    fn look(&self, scrutiny: Scrutiny) -> Look<'_> {
        let mut files = Vec::new();
        for (place, content) in self.contents.iter().enumerate() {
            files.extend(content.files.iter().map(|file| (self.lookout.sight(file, scrutiny), place)));
        }
        files.sort_by_key(|(sighting, _)| sighting.presence.standing());
        let (sightings, places) = files.into_iter().unzip();
        Look { group: self, sightings, places }
    }

    /// What is known of one content holds for any other with the same compressed picture.
    fn likeness(&self, a: usize, b: usize) -> Option<CopyLikeness> {
        let stored = |a: usize, b: usize| {
            let stored = *self.likenesses.get(&(a.min(b), a.max(b)))?;
            Some(if a > b { stored.swapped() } else { stored })
        };
        stored(a, b).or_else(|| {
            let earliest = |place: usize| {
                (0..place)
                    .find(|&earlier| self.contents[earlier].has_picture_of(&self.contents[place]))
                    .unwrap_or(place)
            };
            let (first, second) = (earliest(a), earliest(b));
            if first == second && a != b { Some(CopyLikeness::SAME) } else { stored(first, second) }
        })
    }
}

impl<'a> Look<'a> {
    fn fates(&self) -> Fates {
        settle(&self.sightings, |kept, other| self.shortfalls(kept, other))
    }

    fn contender(&self, at: usize) -> Contender<'_> {
        let Sighting { file, presence, .. } = &self.sightings[at];
        Contender { content: &self.group.contents[self.places[at]], file, presence }
    }

    fn likeness(&self, a: usize, b: usize) -> Option<CopyLikeness> {
        self.group.likeness(self.places[a], self.places[b])
    }

    /// What the file at `kept` lacks of that at `other`.
    fn shortfalls(&self, kept: usize, other: usize) -> Vec<Shortfall> {
        let mut found = Vec::new();
        if self.places[kept] != self.places[other] {
            found = within(self.contender(kept), self.contender(other), self.likeness(kept, other).as_ref());
        }
        found.extend(around(&self.sightings[kept], &self.sightings[other]));
        found
    }

    /// In words, what a file has that any of the `others` lacks.
    fn beyond(&self, at: usize, others: impl Iterator<Item = usize>) -> Vec<String> {
        let mut words = Vec::new();
        for what in others.flat_map(|other| self.shortfalls(other, at)).filter_map(|shortfall| shortfall.what)
        {
            if !words.contains(&what) {
                words.push(what);
            }
        }
        words
    }

    /// With why the first leads, unless it is alone.
    fn members(&self) -> (Vec<Member<'a>>, Option<Reason>) {
        let (fates, sightings) = (self.fates(), &self.sightings);
        let first = fates[0].unwrap_or(0);
        let others = || (0..sightings.len()).filter(move |&at| at != first);
        let image = |at: usize| &sightings[at].file.image;
        let member = |at: usize| {
            let (is_identical, likeness) = (self.places[at] == self.places[first], self.likeness(first, at));
            let are_readable = [at, first].iter().all(|&at| sightings[at].presence.state.is_readable());
            let readable = || others().filter(|&at| sightings[at].presence.state.is_readable());
            let has = match fates[at] {
                Ok(_) => Vec::new(),
                _ if at != first => self.beyond(at, [first].into_iter()),
                _ if readable().all(|at| fates[at].is_ok()) => self.beyond(at, readable().take(PEERS)),
                _ => self.beyond(at, readable().filter(|&at| fates[at].is_err()).take(PEERS)),
            };
            Member {
                image: image(at),
                state: sightings[at].presence.state,
                relation: if is_identical { Relation::Identical } else { Relation::Copy },
                verified: are_readable && (is_identical || likeness.is_some()),
                changes: likeness
                    .map_or_else(Vec::new, |likeness| changes(image(first), image(at), &likeness)),
                hold: if at == first { Some(Hold::First) } else { fates[at].err() },
                keep: fates[at].ok().map(image),
                has,
            }
        };
        // Why this picture won says more than why this name of it did.
        let next = others().find(|&at| self.places[at] != self.places[first]).or(others().next());
        let reason = next.map(|next| match first {
            0 => rank(self.contender(first), self.contender(next), self.likeness(first, next).as_ref()).1,
            _ if sightings[first].file.is_protected() => Reason::Protected,
            _ => Reason::Accounts,
        });
        ([first].into_iter().chain(others()).map(member).collect(), reason)
    }
}

impl Version {
    fn edit_to(&self, image: &Image) -> Option<&Edit> {
        self.edits.get(self.copies.contents.iter().position(|content| content.image().hash == image.hash)?)
    }
}

/// A member of a version as it stands to the first file of the group. What can go for it does not change.
fn as_edit<'a>(edit: Option<&Edit>, is_first_readable: bool, member: Member<'a>) -> Member<'a> {
    Member {
        relation: Relation::Edit,
        verified: edit.is_some() && is_first_readable && member.verified,
        changes: edit.map_or_else(Vec::new, edit_changes),
        has: Vec::new(),
        hold: member.hold.map(|hold| if hold == Hold::First { Hold::Edit } else { hold }),
        ..member
    }
}

fn changes(first: &Image, other: &Image, likeness: &CopyLikeness) -> Vec<Change> {
    let sides = |image: &Image| (image.width.max(image.height), image.width.min(image.height));
    let (turn, is_trimmed) = (likeness.turn(), likeness.is_trimmed());
    let found = [
        (Change::Resized, sides(first) != sides(other) && !is_trimmed),
        (Change::Mirrored, turn.mirrors()),
        (Change::Turned, turn.rotates()),
        (Change::Cropped, is_trimmed),
        (Change::Retoned, likeness.retoned),
    ];
    found.into_iter().filter_map(|(change, is_made)| is_made.then_some(change)).collect()
}

fn edit_changes(edit: &Edit) -> Vec<Change> {
    let either = |sign: fn(&Signs) -> bool| edit.sides.iter().any(sign);
    let found = [
        (Change::Cropped, either(|signs| signs.cropped)),
        (Change::Framed, either(|signs| signs.framed)),
        (Change::Straightened, edit.is_straightened()),
        (Change::Stretched, edit.is_stretched()),
        (Change::Retoned, edit.retoned),
        (Change::BlackAndWhite, either(|signs| signs.grey)),
        // They are no copies, so if nothing else changed, a place too small to be singled out has.
        (Change::Marked, either(|signs| signs.marked) || !edit.shows_editing()),
        (Change::Mirrored, edit.is_mirrored()),
        (Change::Turned, edit.is_turned()),
        (Change::Resized, edit.is_resized()),
    ];
    found.into_iter().filter_map(|(change, is_made)| is_made.then_some(change)).collect()
}
