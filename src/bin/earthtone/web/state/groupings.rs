//! Clusters, albums and duplicates can take minutes. They are found in the background, one at a time, and kept.
//!
//! Nothing waits in line: a client asks again until its answer is there, and starts the work if none is under way.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::cache::Cache;
use super::snapshot::Snapshot;
use crate::web::http::{Key, Narrowing, Problem, Reply};
use earthtone::{
    AlbumOrder, Clustering, Copies, DuplicateSearch, Error, Image, ImageId, Limits, Match, Progress,
    Relation, Result, Scope,
};

/// Each answer holds its snapshot open, so both their bytes and their number are bounded.
const KEPT_BYTES: usize = 160 << 20;
const KEPT_ANSWERS: usize = 16;
/// Of an answer and its snapshot together.
const BYTES_PER_IMAGE: usize = 32;
/// Work that nobody has asked about for this long gives way when another answer is wanted.
const UNWATCHED: Duration = Duration::from_secs(2);

#[derive(Clone, Hash)]
pub(crate) enum Setting {
    Clusters { count: usize, kind: Match },
    Albums { order: AlbumOrder, min_size: usize },
    Duplicates(CopySetting),
    Unmatched(CopySetting),
}

#[derive(Clone, Hash)]
pub(crate) struct CopySetting {
    pub level: Relation,
    /// A hash of the owner's.
    pub decisions: u64,
    /// Each is a text in the path of a folder, as the filter `folder` takes it.
    pub keep: Option<String>,
    pub against: Option<String>,
}

impl CopySetting {
    fn search(&self, served: &Scope, limits: Limits) -> Result<DuplicateSearch> {
        let mut search = DuplicateSearch::of_user()?;
        let scope = |text: &Option<String>| text.as_ref().map(|text| served.clone().folder_containing(text));
        (search.level, search.limits, search.keep, search.against) =
            (self.level, limits, scope(&self.keep), scope(&self.against));
        Ok(search)
    }
}

pub(crate) struct Grouping {
    pub snapshot: Arc<Snapshot>,
    pub found: Found,
}

pub(crate) enum Found {
    /// `sample` says among how many images the medoids were chosen, if not among all.
    Groups { groups: Vec<Group>, sample: Option<usize> },
    /// With the served images outside the filters that are likely copies of one inside.
    Copies { groups: Vec<Copies>, outside: usize },
}

pub(crate) struct Group {
    pub images: Vec<ImageId>,
    /// An album's name, swatch and accent.
    pub label: Option<(String, [[u8; 3]; 2])>,
}

pub(crate) enum Standing {
    Done(Arc<Grouping>),
    Pending { version: Key, progress: f64 },
}

pub(crate) struct Groupings {
    /// Apart from the global pool, where a search would wait until one of these long tasks ended.
    pool: ThreadPool,
    limits: Limits,
    kept: Arc<Cache<u64, Reply<Arc<Grouping>>>>,
    /// The last job, and when it was last asked about.
    job: Mutex<Option<(Arc<Job>, Instant)>>,
}

struct Job {
    key: u64,
    version: Key,
    thousandths: AtomicUsize,
    abandoned: AtomicBool,
    ended: AtomicBool,
}

impl Groupings {
    pub fn new(threads: usize, limits: Limits) -> Result<Self> {
        let pool = ThreadPoolBuilder::new().num_threads(threads).build();
        let pool =
            pool.map_err(|error| Error::Invalid(format!("cannot start {threads} threads: {error}")))?;
        Ok(Self { pool, limits, kept: Arc::new(Cache::new(KEPT_BYTES)), job: Mutex::new(None) })
    }

    /// The answer for an earlier `version` if that is kept or under way, else the one for `latest`.
    /// So the pages of one list agree, and an answer arrives even while commits outpace the work.
    pub fn ask(
        &self,
        setting: Setting,
        filter: &Narrowing,
        version: Option<&str>,
        latest: &Arc<Snapshot>,
    ) -> Reply<Standing> {
        let scope = latest.narrowed(filter)?;
        let key_at = |version: &str| {
            let mut hasher = DefaultHasher::new();
            (version, &setting, filter).hash(&mut hasher);
            hasher.finish()
        };
        let key = key_at(&latest.version.to_string());
        let mut last = self.job.lock().unwrap_or_else(PoisonError::into_inner);
        // A job stores its answer before it ends, so looking in this order misses neither.
        last.take_if(|(job, _)| job.ended.load(SeqCst));
        for key in version.map(key_at).into_iter().chain([key]) {
            let is_readable = |answer: &Reply<Arc<Grouping>>| {
                answer.as_ref().map_or(true, |grouping| grouping.snapshot.index.check_intact().is_ok())
            };
            if let Some(answer) = self.kept.get(key).filter(is_readable) {
                return answer.map(Standing::Done);
            }
            if let Some((job, asked)) = last.as_mut().filter(|(job, _)| job.key == key) {
                *asked = Instant::now();
                let progress = job.thousandths.load(SeqCst) as f64 / 1e3;
                return Ok(Standing::Pending { version: job.version, progress });
            }
        }
        match &*last {
            Some((job, asked)) => _ = job.abandoned.fetch_or(asked.elapsed() > UNWATCHED, SeqCst),
            None => *last = Some((self.start(key, setting, scope, latest.clone()), Instant::now())),
        }
        Ok(Standing::Pending { version: latest.version, progress: 0.0 })
    }

    fn start(&self, key: u64, setting: Setting, scope: Scope, snapshot: Arc<Snapshot>) -> Arc<Job> {
        let version = snapshot.version;
        let started = Arc::new(Job {
            key,
            version,
            thousandths: 0.into(),
            abandoned: false.into(),
            ended: false.into(),
        });
        let (job, kept, limits) = (started.clone(), self.kept.clone(), self.limits);
        self.pool.spawn(move || {
            let bytes = (snapshot.by_path.len() * BYTES_PER_IMAGE).max(KEPT_BYTES / KEPT_ANSWERS);
            let progress = |Progress { done, total, .. }| {
                job.thousandths.store(done.saturating_mul(1000) / total.unwrap_or(0).max(1), SeqCst);
                if job.abandoned.load(SeqCst) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            match catch_unwind(AssertUnwindSafe(|| find(setting, &scope, snapshot, limits, progress))) {
                Ok(Err(Error::Interrupted | Error::Overwritten { .. })) => {}
                Ok(found) => kept.insert(key, found.map(Arc::new).map_err(Problem::from), bytes),
                Err(_) => kept.insert(key, Err(Problem::fault()), bytes),
            }
            job.ended.store(true, SeqCst);
        });
        started
    }
}

fn find(
    setting: Setting,
    scope: &Scope,
    snapshot: Arc<Snapshot>,
    limits: Limits,
    progress: impl Fn(Progress) -> ControlFlow<()> + Sync,
) -> Result<Grouping> {
    let index = &snapshot.index;
    let group =
        |images: &[Image], label| Group { images: images.iter().map(|image| image.id).collect(), label };
    let (groups, sample) = match setting {
        Setting::Clusters { count, kind } => {
            let mut clustering = Clustering::new(count);
            clustering.kind = kind;
            let clusters = index.clusters(scope, &clustering, progress)?;
            let members =
                clusters.groups.iter().map(|cluster| cluster.members.iter().map(|(image, _)| image.id));
            (members.map(|images| Group { images: images.collect(), label: None }).collect(), clusters.sample)
        }
        Setting::Albums { order, min_size } => {
            let albums = index.albums(scope, order, min_size)?.into_iter();
            (
                albums
                    .map(|album| group(&album.images, Some((album.name, [album.swatch, album.accent]))))
                    .collect(),
                None,
            )
        }
        Setting::Duplicates(setting) => {
            let mut groups = index.duplicates(scope, &setting.search(&snapshot.scope, limits)?, progress)?;
            // A group stays in its place when another of its files is chosen to lead.
            groups.sort_by_cached_key(|group| {
                group.images().map(|image| image.path.as_os_str().to_owned()).min()
            });
            let is_narrowed = setting.against.is_none() && index.count(scope)? < snapshot.by_path.len();
            let outside = if is_narrowed { index.copies_outside(scope)? } else { Vec::new() };
            let outside = outside.iter().filter(|image| snapshot.scope.includes(image)).count();
            return Ok(Grouping { found: Found::Copies { groups, outside }, snapshot });
        }
        Setting::Unmatched(setting) => {
            let paths = index.unmatched(scope, &setting.search(&snapshot.scope, limits)?, progress)?;
            let images =
                paths.iter().filter_map(|path| index.find(path).transpose()).collect::<Result<Vec<_>>>()?;
            (vec![group(&images, None)], None)
        }
    };
    Ok(Grouping { snapshot, found: Found::Groups { groups, sample } })
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow::Continue;

    use super::*;
    use crate::web::state::snapshot::Snapshots;
    use earthtone::{Refresh, Writer};

    #[test]
    fn unwatched_work_gives_way_and_an_answer_is_found_once() {
        let index = tempfile::tempdir().unwrap();
        let photos = ["assets/photos/owl.jpg", "assets/photos/fig.jpg"];
        Writer::open(index.path()).unwrap().refresh(&photos, &Refresh::default(), |_| Continue(())).unwrap();
        let snapshot =
            Snapshots::new(vec![index.path().into()], Default::default(), true).unwrap().latest().unwrap();
        let groupings = Groupings::new(1, Limits::default()).unwrap();
        let setting = |count| Setting::Clusters { count, kind: Match::Look };
        let ask = |count| match groupings.ask(setting(count), &Narrowing::default(), None, &snapshot).unwrap()
        {
            Standing::Done(grouping) => Some(grouping),
            Standing::Pending { .. } => None,
        };
        let (release, released) = std::sync::mpsc::channel();
        groupings.pool.spawn(move || released.recv().unwrap());
        assert!(ask(1).is_none());
        groupings.job.lock().unwrap().as_mut().unwrap().1 -= 2 * UNWATCHED;
        assert!(ask(2).is_none());
        release.send(()).unwrap();

        let found = (0..).find_map(|_| ask(2)).unwrap();
        assert!(matches!(&found.found, Found::Groups { groups, .. } if groups.len() == 2));
        assert!(Arc::ptr_eq(&found, &ask(2).unwrap()));
        assert!(ask(1).is_none(), "the first was not abandoned");
    }
}
