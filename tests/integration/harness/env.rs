//! Drives the binary in a scratch folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use super::json::items;
use super::photos::{PHOTOS, photo_bytes, taken_at};

/// A scratch folder in which the binary runs. Its index is the default one, `index`.
pub struct TestEnv {
    _scratch: tempfile::TempDir,
    home: PathBuf,
}

/// How one run of the binary ended.
#[derive(Debug)]
pub struct Run {
    /// The exit status, or -1 after a signal.
    pub status: i32,
    /// Standard output.
    pub stdout: Vec<u8>,
    /// Standard error.
    pub stderr: String,
}

impl TestEnv {
    /// An empty folder.
    pub fn empty() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        Self { home: earthtone::resolve(&scratch).unwrap(), _scratch: scratch }
    }

    /// A folder whose `photos` holds copies of these sample photos, named without `.jpg`.
    pub fn with_photos(names: &[&str]) -> Self {
        let env = Self::empty();
        names.iter().for_each(|name| env.copy_photo(name, format!("photos/{name}.jpg")));
        env
    }

    /// The same, with an index of them.
    pub fn indexed(names: &[&str]) -> Self {
        let env = Self::with_photos(names);
        env.json(&["index", "photos"]);
        env
    }

    /// A folder with an index of all the sample photos, where they lie.
    pub fn samples() -> Self {
        let env = Self::empty();
        env.json(&["index", PHOTOS]);
        env
    }

    /// The absolute form of a path in the folder.
    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.home.join(relative).components().collect()
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, relative: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Copies a sample photo, named without `.jpg`.
    pub fn copy_photo(&self, name: &str, to: impl AsRef<Path>) {
        self.write(to, photo_bytes(name));
    }

    /// Copies a sample photo, and gives it a capture time such as `2024:05:31 18:00:00`.
    pub fn copy_photo_taken(&self, name: &str, time: &str, to: impl AsRef<Path>) {
        self.write(to, taken_at(&photo_bytes(name), time));
    }

    /// Draws an image, in the format that its extension names.
    pub fn draw(
        &self,
        relative: impl AsRef<Path>,
        (width, height): (u32, u32),
        color: impl Fn(u32, u32) -> [u8; 3],
    ) {
        self.write(&relative, []);
        image::RgbImage::from_fn(width, height, |x, y| color(x, y).into()).save(self.path(relative)).unwrap();
    }

    /// Copies the files of a folder.
    pub fn copy_folder(&self, from: impl AsRef<Path>, to: &str) {
        for file in fs::read_dir(from).unwrap().map(Result::unwrap) {
            self.write(Path::new(to).join(file.file_name()), fs::read(file.path()).unwrap());
        }
    }

    /// Renames a file or folder.
    pub fn rename(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// The binary, not yet started.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_earthtone"));
        command
            .args(arguments)
            .current_dir(&self.home)
            .env_remove("EARTHTONE_INDEX")
            .env_remove("EARTHTONE_MATCH");
        command.env("EARTHTONE_CACHE", self.path(".cache")).env("EARTHTONE_DATA", self.path(".data"));
        command
            .env("HF_HUB_CACHE", self.path(".hub"))
            .env("HF_HUB_OFFLINE", "1")
            .env_remove("EARTHTONE_MODEL");
        command.env("HOME", &self.home).env("XDG_DATA_HOME", self.path(".share"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the binary to its end.
    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, &[])
    }

    /// Runs the binary with this standard input.
    pub fn pipe(&self, arguments: &[&str], input: &[u8]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // The binary may refuse its input before it has all of it.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Run { status: output.status.code().unwrap_or(-1), stdout: output.stdout, stderr }
    }

    /// The JSON lines of a run that must exit with 0.
    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Vec<Value> {
        let run = self.run(&[arguments, &["--json"]].concat());
        assert_eq!(run.status, 0, "{arguments:?}: {}", run.stderr);
        run.lines()
    }

    /// The paths that a query finds, as `relative` gives them.
    #[track_caller]
    pub fn found(&self, arguments: &[&str]) -> Vec<String> {
        self.relatives(items(&self.json(arguments)[0]["results"]))
    }

    /// Asserts that a run exits with 2, and says all of `words` on standard error.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], words: &[&str]) {
        let Run { status, stderr, .. } = self.run(arguments);
        assert!(
            status == 2 && words.iter().all(|word| stderr.contains(word)),
            "{arguments:?} gave {status}: {stderr}"
        );
    }

    /// The `path` of a JSON object, or a JSON string itself, relative to the folder and with `/` on every system.
    pub fn relative(&self, value: &Value) -> String {
        let path = Path::new(value.get("path").unwrap_or(value).as_str().unwrap());
        path.strip_prefix(&self.home)
            .unwrap_or(path)
            .to_str()
            .unwrap()
            .replace(std::path::MAIN_SEPARATOR, "/")
    }

    /// That of each in a list.
    pub fn relatives(&self, list: &[Value]) -> Vec<String> {
        list.iter().map(|value| self.relative(value)).collect()
    }
}

impl Run {
    /// Standard output as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// Standard output as JSON Lines.
    pub fn lines(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
