//! The published model against what `transformers` gives. `tests/model/run` fetches it, and runs this.

use std::collections::BTreeMap;

use fearless_simd::Level;
use serde::Deserialize;

use super::sight::{WHOLE_VIEW, squashed};
use crate::cells::{dot, normalise};
use crate::model::published_towers;
use crate::picture::{Limits, Picture};

#[derive(Deserialize)]
struct Answers {
    tokens: BTreeMap<String, Vec<u16>>,
    texts: BTreeMap<String, Vec<f32>>,
    photos: BTreeMap<String, Vec<f32>>,
}

fn cosine(mut a: Vec<f32>, mut b: Vec<f32>) -> f32 {
    normalise(&mut a);
    normalise(&mut b);
    dot(&a, &b)
}

#[test]
#[ignore = "it needs the real model"]
fn tokens_and_vectors_are_those_of_transformers() {
    let answers: Answers = serde_json::from_str(include_str!("../../tests/model/answers.json")).unwrap();
    let (vision, (tokenizer, text_tower)) = published_towers().unwrap();
    for (text, ids) in answers.tokens {
        assert_eq!(tokenizer.tokenize(&text).ids[..], ids, "{text:?}");
    }
    for (text, truth) in answers.texts {
        let cosine = cosine(text_tower.read_tokens(Level::new(), &tokenizer.tokenize(&text).ids), truth);
        assert!(cosine > 0.999, "{text}: {cosine}");
    }
    for (name, truth) in answers.photos {
        let path = format!("{}/assets/photos/{name}.jpg", env!("CARGO_MANIFEST_DIR"));
        let picture = Picture::open_at(path, u32::MAX, &Limits::default()).unwrap();
        let cosine = cosine(vision.see(Level::new(), &squashed(&picture, WHOLE_VIEW)).whole, truth);
        assert!(cosine > 0.997, "{name}: {cosine}");
    }
}
