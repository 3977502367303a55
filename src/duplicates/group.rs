//! One group of copies, and what can go from it.

use std::collections::HashMap;

use super::content::FileContent;
use super::member::{Change, Hold, Member, Relation, Spare};
use super::presence::{Presence, Scrutiny};
use super::ranking::{Contender, Reason, loss, rank, rank_versions};
use crate::compare::copy::CopyLikeness;
use crate::compare::edit::{Edit, Signs};
use crate::index::Image;

/// A group of files that show one picture.
///
/// It holds what their pixels said. The order of its files and what is spare are worked out anew by each call,
/// from the disk as it is then.
#[derive(Clone, Debug)]
pub struct Copies {
    /// The original first. Each has its files in order of rank.
    contents: Vec<FileContent>,
    /// By the places of two contents, the earlier first.
    likenesses: HashMap<(usize, usize), CopyLikeness>,
    /// They have no part in what is spare among the contents above.
    versions: Vec<Version>,
}

/// An edit of a group's original, with its own copies.
#[derive(Clone, Debug)]
pub(super) struct Version {
    /// It has no versions of its own, and may be a single file.
    pub copies: Copies,
    /// From the original to each of its contents.
    pub edits: Vec<Edit>,
}

/// The members among one picture's copies, and why the first leads, unless it is alone.
type Judged<'a> = (Vec<Member<'a>>, Option<Reason>);

/// A file with the place of its content, at one moment.
#[derive(Clone, Copy)]
struct Placed<'a> {
    place: usize,
    contender: Contender<'a>,
}

impl Copies {
    pub(super) fn new(contents: Vec<FileContent>, likenesses: HashMap<(usize, usize), CopyLikeness>) -> Self {
        Self { contents, likenesses, versions: Vec::new() }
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
        let presences: Vec<_> = self.sets().map(|set| set.look(Scrutiny::Stamp)).collect();
        let (mut members, reasons): (Vec<_>, Vec<_>) =
            self.sets().zip(&presences).map(|(set, presences)| set.judged(presences)).unzip();
        let standing = |&set: &usize| presences[set].iter().map(Presence::standing).min();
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
        if self.judged(&self.look(Scrutiny::Stamp)).0.iter().all(|member| member.keep.is_none()) {
            return Vec::new();
        }
        let spare = |member: Member| Some(Spare { keep: member.keep?.clone(), image: member.image.clone() });
        self.judged(&self.look(Scrutiny::Bytes)).0.into_iter().filter_map(spare).collect()
    }

    /// In the order of [`own_images`](Self::own_images).
    fn look(&self, scrutiny: Scrutiny) -> Vec<Presence> {
        self.own_images().map(|image| Presence::of(image, scrutiny)).collect()
    }

    fn judged(&self, presences: &[Presence]) -> Judged<'_> {
        let files = self
            .contents
            .iter()
            .enumerate()
            .flat_map(|(place, content)| content.files.iter().map(move |file| (place, content, file)));
        let (mut images, mut placed) = (Vec::new(), Vec::new());
        let mut files: Vec<_> = files.zip(presences).collect();
        files.sort_by_key(|(_, presence)| presence.standing());
        for ((place, content, file), presence) in files {
            images.push(&file.image);
            placed.push(Placed { place, contender: Contender { content, file, presence } });
        }

        let (first, aliases) = (placed[0], Aliases::among(presences));
        let (mut members, mut kept) = (Vec::new(), Vec::new());
        for (at, &file) in placed.iter().enumerate() {
            let presence = file.contender.presence;
            let stand_in = match own_hold(presence, &aliases) {
                _ if at == 0 => Err(Hold::First),
                Some(hold) => Err(hold),
                None => self.stand_in(file, kept.iter().map(|&at| (at, placed[at]))),
            };
            kept.extend((stand_in.is_err() && presence.lasts()).then_some(at));
            let (is_identical, likeness) = (file.place == first.place, self.likeness(first, file));
            let are_readable = presence.state.is_readable() && first.contender.presence.state.is_readable();
            members.push(Member {
                image: images[at],
                state: presence.state,
                relation: if is_identical { Relation::Identical } else { Relation::Copy },
                verified: are_readable && (is_identical || likeness.is_some()),
                changes: likeness.map_or_else(Vec::new, |likeness| changes(images[0], images[at], &likeness)),
                hold: stand_in.err(),
                keep: stand_in.ok().map(|at| images[at]),
            });
        }
        // Why this picture won says more than why this name of it did.
        let next = placed.iter().find(|file| file.place != first.place).or(placed.get(1));
        (
            members,
            next.map(|&next| rank(first.contender, next.contender, self.likeness(first, next).as_ref()).1),
        )
    }

    /// The first of the kept files that has all that `file` has, or else what the first of them lacks.
    fn stand_in<'a>(
        &self,
        file: Placed,
        kept: impl Iterator<Item = (usize, Placed<'a>)>,
    ) -> Result<usize, Hold> {
        let mut first_loss = None;
        for (at, kept) in kept {
            let is_identical = kept.place == file.place;
            match loss(kept.contender, file.contender, self.likeness(kept, file).as_ref()) {
                Some(lost) if !is_identical => _ = first_loss.get_or_insert(lost),
                _ => return Ok(at),
            }
        }
        Err(first_loss.unwrap_or(Hold::Unverified))
    }

    fn likeness(&self, a: Placed, b: Placed) -> Option<CopyLikeness> {
        let stored = *self.likenesses.get(&(a.place.min(b.place), a.place.max(b.place)))?;
        Some(if a.place > b.place { stored.swapped() } else { stored })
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
        hold: member.hold.map(|hold| if hold == Hold::First { Hold::Edit } else { hold }),
        ..member
    }
}

/// What keeps a file from being spare, whatever the others hold.
fn own_hold(presence: &Presence, aliases: &Aliases) -> Option<Hold> {
    match () {
        () if !presence.state.is_readable() => Some(Hold::Unverified),
        () if presence.is_transient => Some(Hold::Transient),
        () if !presence.lasts() || aliases.has_another_path(presence) => Some(Hold::SameFile),
        () if presence.is_managed => Some(Hold::Library),
        () => None,
    }
}

/// Tells the files that a group has under several paths.
struct Aliases {
    paths: HashMap<u64, usize>,
    /// For each stamp, the one device that it was seen on, or `None` for several.
    devices: HashMap<crate::index::Stamp, Option<u64>>,
}

impl Aliases {
    fn among(presences: &[Presence]) -> Self {
        let mut aliases = Self { paths: HashMap::new(), devices: HashMap::new() };
        for presence in presences {
            if let Some(identity) = presence.identity {
                *aliases.paths.entry(identity).or_default() += 1;
            }
            if let Some((device, stamp)) = presence.mount {
                aliases.devices.entry(stamp).or_insert(Some(device)).take_if(|&mut seen| seen != device);
            }
        }
        aliases
    }

    /// Nobody can set the time of a file's last change, so two devices that agree on it are two views of one.
    fn has_another_path(&self, presence: &Presence) -> bool {
        presence.identity.is_some_and(|identity| self.paths[&identity] > 1)
            || presence.mount.is_some_and(|(_, stamp)| self.devices[&stamp].is_none())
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
