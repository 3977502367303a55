//! Videos, made with the system's `ffmpeg` from the sample photos.

use std::io::Write;
use std::process::{Command, Stdio};

use image::imageops::{self, FilterType};

use super::env::TestEnv;
use super::photos::photo_pixels;

/// The seconds of each shot.
pub const SHOT: u32 = 2;
const RATE: u32 = 10;

fn program() -> Command {
    Command::new(std::env::var_os("EARTHTONE_FFMPEG").unwrap_or("ffmpeg".into()))
}

/// A scratch folder, or `None` if there is no `ffmpeg`. It then says which test is left out.
pub fn studio() -> Option<TestEnv> {
    if program().arg("-version").output().is_ok() {
        return Some(TestEnv::empty());
    }
    // What `eprintln` writes is shown only for a test that fails.
    let note =
        format!("left out, for want of ffmpeg: {}\n", std::thread::current().name().unwrap_or_default());
    std::io::stderr().write_all(note.as_bytes()).unwrap();
    None
}

impl TestEnv {
    /// Writes a film of 320 x 180 in which each shot pans across a sample photo. `options` are words for `ffmpeg`.
    pub fn film(&self, to: &str, shots: &[&str], options: &str) {
        let mut frames = Vec::new();
        for name in shots {
            let wide = imageops::resize(&photo_pixels(name), 320 + SHOT * RATE, 180, FilterType::Triangle);
            (0..SHOT * RATE)
                .for_each(|x| frames.extend(imageops::crop_imm(&wide, x, 0, 320, 180).to_image().into_raw()));
        }
        self.write("frames.rgb", frames);
        self.convert(&format!("-f rawvideo -pix_fmt rgb24 -s 320x180 -r {RATE} -i frames.rgb -c:v mpeg4 -q:v 3 -g 300 {options}"), to);
    }

    /// Runs `ffmpeg` with these words, and writes `to`.
    pub fn convert(&self, words: &str, to: &str) {
        self.write(to, []);
        let mut command = program();
        command
            .current_dir(self.path(""))
            .args(["-v", "error", "-y"])
            .args(words.split_whitespace())
            .arg(self.path(to));
        assert!(command.stdin(Stdio::null()).status().unwrap().success(), "{words}");
    }
}
