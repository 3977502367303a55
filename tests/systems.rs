//! Names that come from other systems.
#![cfg(feature = "cli")]

pub mod env;

use env::TestEnv;

const COMPOSED: &str = "Caf\u{e9}";
const APART: &str = "Cafe\u{301}";

fn found(env: &TestEnv, narrowing: &[&str]) -> usize {
    let run = env.run(&[&["query", "--color", "red", "--json"], narrowing].concat());
    run.lines()[0]["results"].as_array().unwrap().len()
}

#[test]
fn accents_match_whether_they_are_composed_or_not() {
    for (on_disk, typed) in [(COMPOSED, APART), (APART, COMPOSED)] {
        let env = TestEnv::with_photos(&["dog"]);
        // The two folders differ in form, so no one form of the whole path is the right one.
        env.copy_photo("owl", format!("photos/{on_disk}/{typed} 2/owl.jpg"));
        let (outer, inner) = (format!("photos/{typed}"), format!("photos/{typed}/{on_disk} 2"));
        assert_eq!(env.json(&["index", &inner])[0]["added"], 1);
        assert_eq!(env.json(&["index", "photos"])[0]["added"], 1);
        let shouted = typed.to_uppercase();
        for narrowing in [["--glob", typed], ["--glob", &shouted], ["--under", &inner], ["--in", &outer]] {
            assert_eq!(found(&env, &narrowing), 1, "{narrowing:?}");
        }
        assert_eq!(env.json(&["index", "photos", "--exclude", typed, "--index", "other"])[0]["added"], 1);
        env.rename("photos", "unplugged");
        assert_eq!(found(&env, &["--under", &outer]), 1);
    }
}
