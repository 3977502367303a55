//! Moves spares to the trash, and brings them back.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::bins::{Berth, Convention};
use super::journal::{ENDING, TrashRun, Trashed};
use super::moving::rename_to_new;
use crate::duplicates::Spare;
use crate::error::{Error, Result};
use crate::index::{Index, Refresh, Skipped, Writer};
use crate::picture::open_regular;
use crate::platform::ProcessLock;
use crate::platform::{hash_of, sync};
use crate::progress::Progress;
use crate::user;

/// The files whose lines are written, and waited for, at once.
const BATCH: usize = 64;

/// The system's trash, with the journals of what earthtone has put in it.
///
/// ```no_run
/// use earthtone::{Copies, DuplicateSearch, Index, Scope, Trash};
/// use std::ops::ControlFlow::Continue;
///
/// let groups = Index::open("index")?.duplicates(&Scope::default(), &DuplicateSearch::of_user()?, |_| Continue(()))?;
/// let spares: Vec<_> = groups.iter().flat_map(Copies::spares).collect();
/// let trash = Trash::of_user()?;
/// trash.take(&spares, |_| Continue(()))?;
/// if let Some(last) = trash.runs()?.first() {
///     trash.restore(last, |_| Continue(()))?;
/// }
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trash {
    pub(super) journals: PathBuf,
    pub(super) convention: Convention,
}

/// What came of moving files to the trash, or back.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moves {
    /// The [id](TrashRun::id) of the run.
    pub run: u64,
    /// Those that were moved.
    pub moved: Vec<Trashed>,
    /// Those that stay where they were, and why.
    pub left: Vec<Skipped>,
    /// Whether it was stopped before it had tried them all.
    pub interrupted: bool,
}

impl Trash {
    /// That of this user. The journals are in the [data folder](user::data_folder).
    pub fn of_user() -> Result<Self> {
        let homeless = || Error::Invalid("there is no home folder to keep a journal in".into());
        let journals = user::data_folder().ok_or_else(homeless)?.join("trash");
        let convention = Convention::of_user().map_err(|error| Error::Invalid(error.to_string()))?;
        Ok(Self { journals, convention })
    }

    /// Moves spares to the trash of their own drives. Each is [checked again](Spare::recheck) just before it is moved.
    ///
    /// One that is no longer spare, or cannot be moved, is left where it is. Nothing is ever deleted. `progress` is
    /// called before each file, and can stop the run.
    ///
    /// # Errors
    /// If the journal cannot be written. What was moved until then can be restored.
    pub fn take(
        &self,
        spares: &[Spare],
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Moves> {
        let _lock = self.lock()?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        let run = self.ids()?.first().map_or(now, |last| now.max(last + 1));
        let (path, mut moves) = (self.journal(run), Moves { run, ..Moves::default() });
        let mut journal = File::create_new(&path).map_err(Error::io(&path))?;
        // Not every system can open a folder, or wait for one.
        let _ = File::open(&self.journals).and_then(|folder| folder.sync_all());

        let keepers: HashSet<&Path> = spares.iter().map(|spare| &*spare.keep.path).collect();
        'batches: for batch in spares.chunks(BATCH) {
            let mut planned: Vec<(&Spare, Trashed, Berth)> = Vec::new();
            for spare in batch {
                match self
                    .plan(spare, &keepers, |path| planned.iter().any(|(_, file, _)| file.in_trash == path))
                {
                    Ok((file, berth)) => planned.push((spare, file, berth)),
                    Err(cause) => moves.leave(&spare.image.path, cause),
                }
            }
            let lines: String = planned.iter().map(|(_, file, _)| file.line()).collect();
            journal.write_all(lines.as_bytes()).and_then(|()| sync(&journal)).map_err(Error::io(&path))?;
            for (spare, file, berth) in planned {
                if moves.is_stopped(spares.len(), &mut progress) {
                    break 'batches;
                }
                moves.note(put_away(spare, &berth), file);
            }
        }
        if moves.moved.is_empty() {
            drop(journal);
            let _ = fs::remove_file(path);
        }
        Ok(moves)
    }

    fn plan(
        &self,
        spare: &Spare,
        keepers: &HashSet<&Path>,
        is_taken: impl Fn(&Path) -> bool,
    ) -> io::Result<(Trashed, Berth)> {
        let Spare { image, keep, .. } = spare;
        if keepers.contains(&*image.path) {
            return Err(io::Error::other("it stays in place of another of these files"));
        }
        let bin = self.convention.bin_for(image.path.parent().unwrap_or(&image.path))?;
        let berth = bin.berth_for(&image.path, image.bytes, is_taken);
        let file = Trashed {
            path: image.path.clone(),
            keep: keep.path.clone(),
            in_trash: berth.file.clone(),
            bytes: image.bytes,
            hash: image.hash,
            record: berth.record.as_ref().map(|(path, _)| path.clone()).unwrap_or_default(),
        };
        Ok((file, berth))
    }

    /// The runs of which some file is not back in its place, the latest first.
    pub fn runs(&self) -> Result<Vec<TrashRun>> {
        let runs = self.ids()?.into_iter().map(|id| TrashRun::read(&self.journal(id), id));
        runs.filter(|run| !run.as_ref().is_ok_and(|run| run.files.is_empty())).collect()
    }

    /// Brings the files of a run back. One whose place has been taken stays in the trash: nothing is overwritten.
    pub fn restore(
        &self,
        run: &TrashRun,
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Moves> {
        let (_lock, mut moves) = (self.lock()?, Moves { run: run.id, ..Moves::default() });
        for file in &run.files {
            if moves.is_stopped(run.files.len(), &mut progress) {
                break;
            }
            moves.note(bring_back(file), file.clone());
        }
        let journal = self.journal(run.id);
        if TrashRun::read(&journal, run.id).is_ok_and(|rest| rest.files.is_empty()) {
            let _ = fs::remove_file(journal);
        }
        Ok(moves)
    }

    fn journal(&self, id: u64) -> PathBuf {
        self.journals.join(format!("{id}.{ENDING}"))
    }

    /// The latest first.
    fn ids(&self) -> Result<Vec<u64>> {
        let entries = match self.journals.read_dir() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(Error::io(&self.journals))?,
        };
        let id = |entry: fs::DirEntry| {
            let name = entry.file_name().into_string().ok().filter(|_| entry.path().is_file())?;
            name.strip_suffix(ENDING)?.strip_suffix('.')?.parse().ok().filter(|&id| id < 1 << 48)
        };
        let mut ids: Vec<u64> = entries.flatten().filter_map(id).collect();
        ids.sort_unstable_by(|a, b| b.cmp(a));
        Ok(ids)
    }

    /// One run at a time, or two could each take the file that the other keeps.
    fn lock(&self) -> Result<ProcessLock> {
        fs::create_dir_all(&self.journals).map_err(Error::io(&self.journals))?;
        let path = self.journals.join("lock");
        let file =
            File::options().create(true).append(true).read(true).open(&path).map_err(Error::io(&path))?;
        match ProcessLock::take(file) {
            Err(fs::TryLockError::WouldBlock) => {
                Err(Error::Invalid("another earthtone is using the trash; wait for it to finish".into()))
            }
            locked => locked.map_err(|error| Error::io(path)(error.into())),
        }
    }
}

impl Moves {
    /// Tells the index in a folder, if there is one: it forgets what has gone, and reads what has come back to its roots.
    pub fn update_index(&self, folder: impl AsRef<Path>, refresh: &Refresh) -> Result<()> {
        if self.moved.is_empty() || !Index::exists(&folder) {
            return Ok(());
        }
        let (mut back, gone): (Vec<_>, Vec<_>) =
            self.moved.iter().map(|file| &file.path).partition(|path| path.exists());
        let index = Index::open(&folder)?;
        back.retain(|path| index.roots().any(|root| path.starts_with(&root.path)));
        drop(index);
        if !gone.is_empty() {
            Writer::open(&folder)?.remove(&gone)?;
        }
        if !back.is_empty() {
            Writer::open(&folder)?.refresh(&back, refresh, |_| ControlFlow::Continue(()))?;
        }
        Ok(())
    }

    fn is_stopped(&mut self, total: usize, progress: &mut impl FnMut(Progress) -> ControlFlow<()>) -> bool {
        self.interrupted = progress(Progress::of(self.moved.len() + self.left.len(), Some(total))).is_break();
        self.interrupted
    }

    fn note(&mut self, outcome: io::Result<()>, file: Trashed) {
        match outcome {
            Ok(()) => self.moved.push(file),
            Err(cause) => self.leave(&file.path, cause),
        }
    }

    fn leave(&mut self, path: &Path, cause: io::Error) {
        self.left.push(Skipped { path: path.into(), reason: cause.to_string(), refusal: None });
    }
}

fn put_away(spare: &Spare, Berth { file, record }: &Berth) -> io::Result<()> {
    if let Some(hold) = spare.recheck() {
        return Err(io::Error::other(format!("it is no longer spare: {hold}")));
    }
    let Some((record, content)) = record else { return rename_to_new(&spare.image.path, file) };
    let moved =
        File::create_new(record)?.write_all(content).and_then(|()| rename_to_new(&spare.image.path, file));
    moved.inspect_err(|_| _ = fs::remove_file(record))
}

fn bring_back(Trashed { path, in_trash, hash, record, .. }: &Trashed) -> io::Result<()> {
    let gone =
        || io::Error::other("it is not in the trash: that has been emptied, or its drive is not connected");
    match open_regular(in_trash).and_then(|(file, _)| hash_of(file)) {
        Ok(found) if found == *hash => {}
        // Once a trash is emptied, another file can get the same name in it.
        Ok(_) => return Err(gone()),
        Err(error) => return Err(if error.kind() == ErrorKind::NotFound { gone() } else { error }),
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    rename_to_new(in_trash, path).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            io::Error::other(format!("another file has its place, so it stays at {}", in_trash.display()))
        }
        _ => error,
    })?;
    let _ = fs::remove_file(record);
    Ok(())
}
