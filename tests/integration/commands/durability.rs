//! An index under kills, interruptions, rival writers and damage.

use std::fs;
use std::process::{Child, Output};

use earthtone::{Index, Writer};

use crate::harness::env::TestEnv;

const IMAGES: usize = 3500;

fn many_images() -> TestEnv {
    let env = TestEnv::empty();
    for number in 0..IMAGES as u32 {
        env.draw(format!("photos/{number}.bmp"), (24, 16), |x, y| {
            [number as u8, (number / 256 * 16 + x) as u8, (x * y) as u8]
        });
    }
    env
}

/// Starts indexing, and returns once something is committed. Every look at the index on the way must succeed.
fn past_first_commit(env: &TestEnv) -> Child {
    drop(Writer::open(env.path("index")).unwrap());
    // A child forked by another test holds a copy of that lock until it starts its program.
    loop {
        let mut writer = env.command(&["index", "photos", "--threads", "1"]).spawn().unwrap();
        while writer.try_wait().unwrap().is_none() {
            if !Index::open(env.path("index")).unwrap().is_empty() {
                return writer;
            }
            std::thread::yield_now();
        }
        if writer.wait().unwrap().success() {
            return writer;
        }
    }
}

/// Indexes anew until `stop` has caught the run half way, which a stalled machine may need several tries for.
fn stopped_half_way(env: &TestEnv, stop: impl Fn(&mut Child)) -> Output {
    let attempt = |_| {
        let _ = fs::remove_dir_all(env.path("index"));
        let mut writer = past_first_commit(env);
        stop(&mut writer);
        let output = writer.wait_with_output().unwrap();
        (Index::open(env.path("index")).unwrap().len() < IMAGES).then_some(output)
    };
    (0..20).find_map(attempt).expect("every run finished before it was stopped")
}

fn resumes_to_a_clean_index(env: &TestEnv) {
    let kept = env.json(&["verify"])[0]["images"].as_u64().unwrap();
    let summary = &env.json(&["index", "photos"])[0];
    assert!(
        (1..IMAGES as u64).contains(&kept)
            && summary["unchanged"] == kept
            && summary["added"] == IMAGES as u64 - kept,
        "{kept}: {summary}"
    );
    env.json(&["index", "photos", "--index", "clean"]);
    assert!(env.run(&["export"]).stdout == env.run(&["export", "--index", "clean"]).stdout);
}

#[test]
fn a_killed_run_goes_on_from_its_last_commit() {
    let env = many_images();
    assert!(!stopped_half_way(&env, |writer| writer.kill().unwrap()).status.success());
    resumes_to_a_clean_index(&env);
}

#[cfg(unix)]
#[test]
fn ctrl_c_commits_and_exits_130() {
    let env = many_images();
    let output = stopped_half_way(&env, |writer| {
        if writer.try_wait().unwrap().is_none() {
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -INT {}", writer.id())])
                .status()
                .unwrap();
        }
    });
    assert!(output.status.code() == Some(130) && String::from_utf8_lossy(&output.stderr).contains("saved"));
    resumes_to_a_clean_index(&env);
}

#[test]
fn a_second_writer_is_told_and_queries_go_on() {
    let env = TestEnv::indexed(&["owl", "fig"]);
    let _writer = Writer::open(env.path("index")).unwrap();
    env.refuses(&["index", "photos"], &["another earthtone is writing"]);
    assert_eq!(env.found(&["query", "photos/owl.jpg", "--in", "photos"])[0], "photos/fig.jpg");
}

#[test]
fn damage_is_named_and_mended() {
    for (file, kept) in [("earthtone-000002.segment", 5), ("earthtone.manifest", 6)] {
        for delete in [false, true] {
            let env = TestEnv::indexed(&["owl", "fig", "dog", "dunes", "rocket"]);
            env.copy_photo("tulips", "photos/tulips.jpg");
            env.json(&["index", "photos"]);
            let (before, path) = (env.json(&["export"]), env.path("index").join(file));
            let bytes = fs::read(&path).unwrap();
            if delete { fs::remove_file(&path) } else { fs::write(&path, &bytes[..bytes.len() - 1]) }
                .unwrap();
            for command in [&["verify"][..], &["query", "photos/owl.jpg"], &["index", "photos"], &["index"]] {
                env.refuses(command, &[file, "damaged", "verify --repair"]);
            }
            assert_eq!(env.json(&["verify", "--repair"])[0]["images"], kept);
            assert_eq!(env.json(&["index", "photos"])[0]["added"], 6 - kept);
            assert_eq!((env.json(&["export"]), &env.json(&["verify"])[0]["sound"]), (before, &true.into()));
        }
    }
}

#[test]
fn a_newer_format_says_so_and_is_left_alone() {
    let env = TestEnv::indexed(&["owl"]);
    let mut bytes = fs::read(env.path("index/earthtone.manifest")).unwrap();
    let last = bytes.len() - 4;
    (bytes[12], bytes[last]) = (9, 9);
    env.write("index/earthtone.manifest", &bytes);
    for command in [&["info"][..], &["index", "photos"], &["verify", "--repair"]] {
        env.refuses(command, &["newer format 9", "upgrade"]);
    }
    assert_eq!(fs::read(env.path("index/earthtone.manifest")).unwrap(), bytes);
}
