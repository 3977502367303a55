//! `index --watch`: what it watches, and what it notices.

use std::fs;
use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStdout};

use serde_json::Value;

use crate::harness::env::TestEnv;

struct Watching(Child, Lines<BufReader<ChildStdout>>);

impl Watching {
    fn start(env: &TestEnv, more: &[&str]) -> Self {
        let mut process =
            env.command(&[&["index", "photos", "--watch", "--json"], more].concat()).spawn().unwrap();
        let lines = BufReader::new(process.stdout.take().unwrap()).lines();
        Self(process, lines)
    }

    /// A count from the next refresh that changes something.
    fn next(&mut self, key: &str) -> u64 {
        serde_json::from_str::<Value>(&self.1.next().unwrap().unwrap()).unwrap()[key].as_u64().unwrap()
    }

    /// The inodes of the folders that the system watches for it.
    #[cfg(target_os = "linux")]
    fn watched(&self) -> std::collections::BTreeSet<u64> {
        let files = fs::read_dir(format!("/proc/{}/fdinfo", self.0.id())).unwrap();
        let text = String::from_iter(files.filter_map(|file| fs::read_to_string(file.ok()?.path()).ok()));
        let watches = text.lines().filter(|line| line.starts_with("inotify "));
        watches
            .map(|line| {
                u64::from_str_radix(line.split(" ino:").nth(1).unwrap().split(' ').next().unwrap(), 16)
                    .unwrap()
            })
            .collect()
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn watching_follows_each_change_and_leaves_the_index_to_others_between() {
    let env = TestEnv::with_photos(&["dog", "owl"]);
    let mut watching = Watching::start(&env, &[]);
    assert_eq!(watching.next("added"), 2);
    env.copy_photo("fig", "elsewhere/deep/fig.jpg");
    env.rename("elsewhere", "photos/new");
    assert_eq!(watching.next("added"), 1);
    env.rename("photos/new/deep/fig.jpg", "photos/new/deep/renamed.jpg");
    assert_eq!(watching.next("moved"), 1);
    assert_eq!(env.run(&["verify", "--repair"]).status, 0);
    fs::remove_file(env.path("photos/dog.jpg")).unwrap();
    assert_eq!(watching.next("removed"), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn only_what_a_walk_enters_is_watched_even_after_a_link_goes_or_the_root_is_replaced() {
    use std::os::unix::fs::{MetadataExt, symlink};
    let env = TestEnv::with_photos(&["dog"]);
    let inodes =
        |folders: &[&str]| folders.iter().map(|folder| env.path(folder).metadata().unwrap().ino()).collect();
    for file in
        ["photos/.git/a/b", "photos/exports/a/b", "photos/@eaDir/a/b", "photos/trip/b", "photos/index/b"]
    {
        env.write(file, "");
    }
    env.copy_photo("owl", "outside/owl.jpg");
    symlink("../outside", env.path("photos/link")).unwrap();
    let mut watching = Watching::start(&env, &["--exclude", "exports", "--index", "photos/index"]);
    assert_eq!(
        (watching.next("added"), watching.watched()),
        (2, inodes(&["photos", "photos/trip", "outside"]))
    );
    fs::remove_file(env.path("photos/link")).unwrap();
    assert_eq!((watching.next("removed"), watching.watched()), (1, inodes(&["photos", "photos/trip"])));
    drop(watching);

    let mut watching = Watching::start(&env, &["--exclude", "exports", "--exclude", "index"]);
    assert_eq!(watching.next("added"), 1);
    env.rename("photos", "old");
    env.rename("outside", "photos");
    assert_eq!((watching.next("added"), watching.watched()), (1, inodes(&["photos"])));
}
