//! A tiny model with random weights, in the published files' formats.

use std::collections::BTreeMap;

use fastrand::Rng;
use serde_json::json;

use super::tensors::Shape;

pub(crate) const TINY: Shape = Shape { width: 128, expansion: 2, layers: 2, vocabulary: 272 };

pub(super) const PIECES: [(&str, f32); 13] = [
    ("▁", -2.0),
    ("a", -3.0),
    ("b", -3.1),
    ("c", -3.2),
    ("ab", -4.0),
    ("bc", -3.5),
    ("▁a", -4.5),
    ("abc", -9.0),
    ("cab", -5.0),
    ("▁dog", -6.0),
    ("▁cat", -6.0),
    ("é", -7.0),
    ("fi", -7.0),
];

pub(super) type Named = BTreeMap<String, Vec<f32>>;

/// Some channels of each norm are far larger than the rest, as in the real one.
pub(super) fn tensors() -> Named {
    let Shape { width, expansion, layers, vocabulary } = TINY;
    let mut wanted: Vec<(String, usize, f32)> = Vec::new();
    let mut linear = |name: String, outputs: usize, inputs: usize| {
        wanted.push((format!("{name}weight"), outputs * inputs, 1.0 / (inputs as f32).sqrt()));
        wanted.push((format!("{name}bias"), outputs, 0.1));
    };
    let (mut norms, mut owners) = (Vec::new(), vec!["vision_model.head".to_owned()]);
    for layer in ["vision_model", "text_model"]
        .map(|tower| (0..layers).map(move |n| format!("{tower}.encoder.layers.{n}")))
        .into_iter()
        .flatten()
    {
        ["q", "k", "v", "out"]
            .into_iter()
            .for_each(|part| linear(format!("{layer}.self_attn.{part}_proj."), width, width));
        norms.extend([format!("{layer}.layer_norm1"), format!("{layer}.layer_norm2")]);
        owners.push(layer);
    }
    for owner in owners {
        linear(format!("{owner}.mlp.fc1."), expansion * width, width);
        linear(format!("{owner}.mlp.fc2."), width, expansion * width);
    }
    linear("vision_model.embeddings.patch_embedding.".into(), width, 768);
    linear("vision_model.head.attention.in_proj_".into(), 3 * width, width);
    linear("vision_model.head.attention.out_proj.".into(), width, width);
    linear("text_model.head.".into(), width, width);
    norms.extend(
        ["vision_model.post_layernorm", "vision_model.head.layernorm", "text_model.final_layer_norm"]
            .map(String::from),
    );
    for (name, rows) in [
        ("vision_model.head.probe", 1),
        ("vision_model.embeddings.position_embedding.weight", 196),
        ("text_model.embeddings.position_embedding.weight", 64),
        ("text_model.embeddings.token_embedding.weight", vocabulary),
    ] {
        wanted.push((name.into(), rows * width, if name.contains("position") { 0.2 } else { 1.0 }));
    }
    let mut rng = Rng::with_seed(7);
    let mut random = |count, size: f32| Vec::from_iter((0..count).map(|_| size * 3.4 * (rng.f32() - 0.5)));
    let mut named: Named =
        wanted.into_iter().map(|(name, count, size)| (name, random(count, size))).collect();
    for norm in norms {
        let gain = |(channel, noise): (usize, f32)| if channel % 50 == 3 { 4.0 } else { 1.0 + noise };
        named
            .insert(format!("{norm}.weight"), random(width, 0.2).into_iter().enumerate().map(gain).collect());
        named.insert(format!("{norm}.bias"), random(width, 0.1));
    }
    named
}

/// What `model.safetensors` holds.
pub(crate) fn safetensors() -> Vec<u8> {
    let (mut header, mut values) = (json!({ "__metadata__": { "format": "pt" } }), Vec::<u8>::new());
    for (name, tensor) in tensors() {
        let offsets = [values.len(), values.len() + 4 * tensor.len()];
        header[name] = json!({ "dtype": "F32", "shape": [tensor.len()], "data_offsets": offsets });
        values.extend(bytemuck::cast_slice(&tensor));
    }
    let header = header.to_string();
    [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &values].concat()
}

/// What `tokenizer.json` holds.
pub(crate) fn tokenizer() -> Vec<u8> {
    let special = ["<pad>", "</s>", "<unk>"]
        .map(String::from)
        .into_iter()
        .chain((0..=255).map(|byte| format!("<0x{byte:02X}>")));
    let pieces = special.map(|piece| (piece, 0.0)).chain(PIECES.map(|(piece, score)| (piece.into(), score)));
    json!({ "model": { "vocab": Vec::from_iter(pieces) } }).to_string().into()
}
