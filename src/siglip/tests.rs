//! The towers against a plain reference in `f64`, and the tokenizer against every way to cut a text.

use std::io::Cursor;

use fastrand::Rng;
use fearless_simd::Level;

use super::specimens::{Named, PIECES, TINY, safetensors, tensors, tokenizer};
use super::*;
use crate::specimens::levels;

type Rows = Vec<Vec<f64>>;

struct Reference(Named);

impl Reference {
    fn rows(&self, name: &str, length: usize) -> Rows {
        self.0[name].chunks(length).map(|row| row.iter().copied().map(f64::from).collect()).collect()
    }

    fn linear(&self, name: &str, tokens: &Rows) -> Rows {
        let (weights, biases) =
            (self.rows(&format!("{name}weight"), tokens[0].len()), &self.0[&format!("{name}bias")]);
        let output = |token: &Vec<f64>| {
            weights.iter().zip(biases).map(|(row, &bias)| dot(row, token) + f64::from(bias)).collect()
        };
        tokens.iter().map(output).collect()
    }

    fn norm(&self, name: &str, tokens: &Rows) -> Rows {
        let [weights, biases] = ["weight", "bias"].map(|part| &self.0[&format!("{name}.{part}")]);
        let normed = |token: &Vec<f64>| {
            let mean = token.iter().sum::<f64>() / token.len() as f64;
            let deviation =
                (token.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / token.len() as f64 + 1e-6).sqrt();
            (0..token.len())
                .map(|at| (token[at] - mean) / deviation * f64::from(weights[at]) + f64::from(biases[at]))
                .collect()
        };
        tokens.iter().map(normed).collect()
    }

    fn with_mlp(&self, owner: &str, norm: &str, tokens: Rows) -> Rows {
        let mut hidden =
            self.linear(&format!("{owner}.mlp.fc1."), &self.norm(&format!("{owner}.{norm}"), &tokens));
        for x in hidden.iter_mut().flatten() {
            *x *= 0.5 * (1.0 + ((2.0 / std::f64::consts::PI).sqrt() * (*x + 0.044715 * x.powi(3))).tanh());
        }
        sum(tokens, &self.linear(&format!("{owner}.mlp.fc2."), &hidden))
    }

    fn encoder(&self, tower: &str, tokens: Rows) -> Rows {
        let tokens =
            sum(tokens, &self.rows(&format!("{tower}.embeddings.position_embedding.weight"), TINY.width));
        (0..TINY.layers).fold(tokens, |tokens, number| {
            let name = format!("{tower}.encoder.layers.{number}");
            let normed = self.norm(&format!("{name}.layer_norm1"), &tokens);
            let [q, k, v] =
                ["q", "k", "v"].map(|part| self.linear(&format!("{name}.self_attn.{part}_proj."), &normed));
            let mixed = self.linear(&format!("{name}.self_attn.out_proj."), &attention(&q, &k, &v));
            self.with_mlp(&name, "layer_norm2", sum(tokens, &mixed))
        })
    }

    fn pooled(&self, patches: &Rows) -> Vec<f64> {
        let third = |tokens: &Rows, number: usize| -> Rows {
            let all = self.linear("vision_model.head.attention.in_proj_", tokens);
            all.iter().map(|token| token[number * TINY.width..][..TINY.width].into()).collect()
        };
        let probe = self.rows("vision_model.head.probe", TINY.width);
        let mixed = attention(&third(&probe, 0), &third(patches, 1), &third(patches, 2));
        self.with_mlp(
            "vision_model.head",
            "layernorm",
            self.linear("vision_model.head.attention.out_proj.", &mixed),
        )
        .remove(0)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn sum(mut tokens: Rows, more: &Rows) -> Rows {
    tokens.iter_mut().flatten().zip(more.iter().flatten()).for_each(|(own, more)| *own += more);
    tokens
}

fn attention(queries: &Rows, keys: &Rows, values: &Rows) -> Rows {
    let head = |query: &Vec<f64>, first: usize| {
        let weights =
            Vec::from_iter(keys.iter().map(|key| (dot(&query[first..][..64], &key[first..]) / 8.0).exp()));
        let total: f64 = weights.iter().sum();
        (first..first + 64).map(move |at| {
            weights.iter().zip(values).map(|(weight, value)| weight * value[at]).sum::<f64>() / total
        })
    };
    queries
        .iter()
        .map(|query| (0..query.len()).step_by(64).flat_map(|first| head(query, first)).collect())
        .collect()
}

/// As a share of the true vector's length.
fn error(found: &[f32], truth: &[f64]) -> f64 {
    let gaps = Vec::from_iter(found.iter().zip(truth).map(|(&found, truth)| f64::from(found) - truth));
    (dot(&gaps, &gaps) / dot(truth, truth)).sqrt()
}

type Convert = fn(&mut Safetensors, Shape, &mut dyn FnMut(&[u8])) -> Result<(), String>;

fn converted(convert: Convert, shape: Shape) -> Result<Vec<u8>, String> {
    let (mut file, mut weights) = (Cursor::new(safetensors()), Vec::new());
    convert(&mut Safetensors::open(&mut file).unwrap(), shape, &mut |bytes| weights.extend(bytes))
        .map(|()| weights)
}

#[test]
fn the_vision_tower_follows_the_reference_with_the_same_bits_on_every_cpu() {
    let (reference, weights, mut rng) =
        (Reference(tensors()), converted(convert_vision, TINY).unwrap(), Rng::with_seed(1));
    let pixel = |at: usize| {
        [(at % INPUT_SIDE) as u8, rng.u8(..), if (at / 9000).is_multiple_of(2) { 255 } else { 0 }]
    };
    let pixels = Vec::from_iter((0..INPUT_SIDE * INPUT_SIDE).map(pixel));
    let value = |patch: usize, at: usize| {
        let (y, x) = (patch / GRID * 16 + at / 16 % 16, patch % GRID * 16 + at % 16);
        f64::from(pixels[y * INPUT_SIDE + x][at / 256]) / 127.5 - 1.0
    };
    let patches: Rows = (0..GRID * GRID).map(|patch| (0..768).map(|at| value(patch, at)).collect()).collect();
    let tokens = reference
        .encoder("vision_model", reference.linear("vision_model.embeddings.patch_embedding.", &patches));
    let tokens = reference.norm("vision_model.post_layernorm", &tokens);

    let tower = VisionTower::in_place(&weights, TINY).unwrap();
    let seen = tower.see(Level::new(), &pixels);
    assert!(error(&seen.whole, &reference.pooled(&tokens)) < 0.05);
    for patch in [0, 17, 191, 195] {
        assert!(
            error(&seen.patches[patch], &reference.pooled(&vec![tokens[patch].clone()])) < 0.08,
            "{patch}"
        );
    }
    for other in levels().into_iter().map(|level| tower.see(level, &pixels)) {
        assert!(other.whole == seen.whole && other.patches == seen.patches);
    }
}

fn tiny_tokenizer() -> Tokenizer {
    Tokenizer::new(Tokenizer::vocabulary_in(&tokenizer()).unwrap())
}

#[test]
fn the_text_tower_follows_the_reference_with_the_same_bits_on_every_cpu() {
    let (reference, weights) = (Reference(tensors()), converted(convert_text, TINY).unwrap());
    let (ids, table) = (
        tiny_tokenizer().tokenize("a dog, a cat").ids,
        reference.rows("text_model.embeddings.token_embedding.weight", TINY.width),
    );
    let tokens =
        reference.encoder("text_model", ids.iter().map(|&id| table[usize::from(id)].clone()).collect());
    let truth = reference.linear("text_model.head.", &reference.norm("text_model.final_layer_norm", &tokens));
    let tower = TextTower::in_place(&weights, TINY).unwrap();
    let found = tower.read_tokens(Level::new(), &ids);
    assert!(error(&found, &truth[MOST_TOKENS - 1]) < 0.06);
    assert!(levels().into_iter().all(|level| tower.read_tokens(level, &ids) == found));
}

#[test]
fn weights_of_another_shape_are_refused() {
    let deeper = Shape { layers: 3, ..TINY };
    assert!(converted(convert_text, deeper).unwrap_err().contains("text_model.encoder.layers.2"));
    assert!(TextTower::in_place(&converted(convert_text, TINY).unwrap(), deeper).is_err());
}

#[test]
fn a_text_is_cut_into_its_most_probable_pieces() {
    fn best(text: &str) -> f32 {
        let ways = PIECES.iter().filter_map(|(piece, score)| Some(score + best(text.strip_prefix(piece)?)));
        if text.is_empty() { 0.0 } else { ways.fold(f32::MIN, f32::max) }
    }
    let (tokenizer, mut rng) = (tiny_tokenizer(), Rng::with_seed(2));
    for _ in 0..200 {
        let word = String::from_iter((0..rng.usize(1..10)).map(|_| rng.char('a'..='c')));
        let tokens = tokenizer.tokenize(&word);
        let pieces = tokens.ids[..tokens.length].iter().map(|&id| PIECES[usize::from(id) - 259]);
        assert_eq!(String::from_iter(pieces.clone().map(|piece| piece.0)), format!("▁{word}"));
        assert!(
            (pieces.map(|piece| piece.1).sum::<f32>() - best(&format!("▁{word}"))).abs() < 1e-4,
            "{word}"
        );
    }
}

#[test]
fn a_text_gives_the_same_tokens_however_it_was_typed() {
    let tokenizer = tiny_tokenizer();
    let clean = tokenizer.tokenize("dog cabé fi");
    for typed in [
        "  DOG, cabe\u{301} \u{fb01}!\r\n",
        "\u{feff}dog\u{a0}\"cabé\"\tfi",
        "ｄｏｇ\u{3000}cabé\u{200b}fi\0",
    ] {
        assert_eq!(tokenizer.tokenize(typed), clean, "{typed:?}");
    }
    // What no piece spells goes as its bytes, and the end pads the rest.
    assert_eq!(tokenizer.tokenize("ß").ids[..5], [259, 3 + 0xc3, 3 + 0x9f, 1, 1]);
    let [fits, long] = [63, 500_000].map(|count| tokenizer.tokenize(&"dog ".repeat(count)));
    assert!(!fits.is_cut && long.is_cut && fits.ids == long.ids && long.ids[63] == 1);
    assert!(["", " \t", "?!...", "\u{200b}"].iter().all(|text| !Tokenizer::has_words(text)));
}
