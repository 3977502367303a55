//! Finds the system's `ffmpeg`, runs it on one file, and ends it if it hangs.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::picture::VideoContainer;
use crate::platform;
use crate::progress::Checkpoint;

const VARIABLE: &str = "EARTHTONE_FFMPEG";

/// It is taken to hang once it has written no result for this long. A sleeping disk wakes well within that.
const PATIENCE: Duration = Duration::from_secs(20);
/// How often a wait asks whether it should stop.
const TICK: Duration = Duration::from_millis(50);

/// In bytes. A longer line of the log arrives as several.
const PIECE: usize = 64 << 10;
const LONGEST_LINE: u64 = 4 << 10;
/// The pieces and lines that may wait. Beyond that `ffmpeg` waits, so memory does not grow with the video.
const QUEUE: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Ffmpeg {
    program: PathBuf,
    patience: Duration,
}

impl Ffmpeg {
    /// The program that the environment names, or else the one on the PATH. It is not started.
    pub fn find() -> Result<Self> {
        let named = std::env::var_os(VARIABLE).filter(|name| !name.is_empty());
        let name = PathBuf::from(named.clone().unwrap_or("ffmpeg".into()));
        let folders = match name.components().count() {
            // A relative folder on the PATH would run whatever has that name among the user's files.
            1 => std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
                .filter(|folder| folder.is_absolute())
                .collect(),
            _ => vec![PathBuf::new()],
        };
        let spellings = |folder: &PathBuf| {
            [folder.join(&name), folder.join(&name).with_extension(std::env::consts::EXE_EXTENSION)]
        };
        let program = folders.iter().flat_map(spellings).find(|path| path.is_file());
        let cause = || match named {
            Some(_) => format!("{VARIABLE} names {}, which is not there", name.display()),
            None => "it is not on the PATH".into(),
        };
        Ok(Self { program: program.ok_or_else(|| Error::NoFfmpeg { cause: cause() })?, patience: PATIENCE })
    }

    /// Starts it on the first stream of moving pictures in `path`, which is absolute, with options for the `input` and the `output`.
    ///
    /// The container is given, and is none that refers to other files. So whatever the name or the content, nothing else is opened.
    pub(super) fn start(
        &self,
        path: &Path,
        container: VideoContainer,
        input: &[&str],
        output: &[&str],
    ) -> Result<Running> {
        let mut source = OsString::from("file:");
        source.push(path);
        let mut command = Command::new(&self.program);
        command.args([
            "-nostdin",
            "-nostats",
            "-loglevel",
            "repeat+level+info",
            "-filter_threads",
            "1",
            "-threads",
            "1",
        ]);
        command
            .args(["-protocol_whitelist", "file", "-f", container.demuxer])
            .args(input)
            .arg("-i")
            .arg(source);
        command.args(["-map", "0:V:0", "-threads", "1", "-flush_packets", "1"]).args(output).arg("pipe:1");
        command.env_remove("FFREPORT").env("AV_LOG_FORCE_NOCOLOR", "1");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // After Ctrl-C it would end early, and look as if the video did.
        let child =
            platform::apart_from_terminal(&mut command).spawn().map_err(|error| self.fault(path, error))?;
        let (sender, outputs) = sync_channel(QUEUE);
        let mut running =
            Running { ffmpeg: self.clone(), path: path.into(), child, outputs, silence: Duration::ZERO };
        let (results, log) =
            running.child.stdout.take().zip(running.child.stderr.take()).expect("both are piped");
        let lines = sender.clone();
        let spawn = std::thread::Builder::new;
        spawn().spawn(move || pass_pieces(results, &sender)).map_err(Error::io(path))?;
        spawn().spawn(move || pass_lines(log, &lines)).map_err(Error::io(path))?;
        Ok(running)
    }

    /// A failure that is no fault of the file at `path`.
    pub(super) fn fault(&self, path: &Path, cause: impl std::fmt::Display) -> Error {
        Error::io(path)(io::Error::other(format!("{} failed: {cause}", self.program.display())))
    }
}

fn pass_pieces(mut results: impl Read, sender: &SyncSender<Written>) {
    let mut piece = vec![0; PIECE];
    while let Ok(length @ 1..) = results.read(&mut piece)
        && sender.send(Written::Result(piece[..length].into())).is_ok()
    {}
}

fn pass_lines(log: impl Read, sender: &SyncSender<Written>) {
    let (mut log, mut line) = (BufReader::new(log), Vec::new());
    while let Ok(1..) = log.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)
        && sender.send(Written::Log(String::from_utf8_lossy(line.trim_ascii_end()).into())).is_ok()
    {
        line.clear();
    }
}

/// Each of the two comes in its order, but either may be ahead of the other.
pub(super) enum Written {
    Result(Vec<u8>),
    Log(String),
}

/// Dropping it ends the process.
pub(super) struct Running {
    ffmpeg: Ffmpeg,
    path: PathBuf,
    child: Child,
    outputs: Receiver<Written>,
    /// How long it has been waited for since its last result.
    silence: Duration,
}

impl Running {
    /// `None` at the end.
    pub fn next(&mut self, checkpoint: Checkpoint) -> Result<Option<Written>> {
        loop {
            checkpoint()?;
            let started = Instant::now();
            let received = self.outputs.recv_timeout(TICK);
            self.note_wait(started.elapsed())?;
            match received {
                Ok(Written::Result(bytes)) => {
                    self.silence = Duration::ZERO;
                    return Ok(Some(Written::Result(bytes)));
                }
                Ok(line) => return Ok(Some(line)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// After the end: whether it found nothing wrong. One that a signal has ended says nothing of the file.
    pub fn has_succeeded(&mut self) -> Result<bool> {
        const PAUSE: Duration = Duration::from_millis(1);
        loop {
            match self.child.try_wait().map_err(Error::io(&self.path))? {
                Some(status) if status.code().is_none() => return Err(self.ffmpeg.fault(&self.path, status)),
                Some(status) => return Ok(status.success()),
                None => std::thread::sleep(PAUSE),
            }
            self.note_wait(PAUSE)?;
        }
    }

    fn note_wait(&mut self, waited: Duration) -> Result<()> {
        self.silence += waited;
        if self.silence <= self.ffmpeg.patience {
            return Ok(());
        }
        let seconds = self.ffmpeg.patience.as_secs_f32();
        Err(self
            .ffmpeg
            .fault(&self.path, format_args!("it gave nothing for {seconds} seconds, and was ended")))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            platform::end_with_its_children(&mut self.child);
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;
    use crate::progress::UNWATCHED;

    #[test]
    fn a_program_that_gives_no_result_is_ended_with_what_it_started() {
        let folder = tempfile::tempdir().unwrap();
        let container = VideoContainer::of(b"\0\0\0\x08ftypisom").unwrap();
        let scripts =
            ["sleep 600 & wait", "while echo more >&2; do sleep 0.01; done", "exec sleep 600 >&- 2>&-"];
        for (number, script) in scripts.iter().enumerate() {
            let program = folder.path().join(number.to_string());
            std::fs::write(&program, format!("#!/bin/sh\n{script}\n")).unwrap();
            std::fs::set_permissions(&program, PermissionsExt::from_mode(0o755)).unwrap();
            let ffmpeg = Ffmpeg { program, patience: Duration::from_millis(100) };
            // Another test's child may hold the script open for an instant.
            let start = || ffmpeg.start(Path::new("/a.mp4"), container, &[], &[]).ok();
            let mut running = std::iter::repeat_with(start).take(1000).flatten().next().unwrap();
            let mut run = || {
                while running.next(UNWATCHED)?.is_some() {}
                running.has_succeeded()
            };
            let message = run().unwrap_err().to_string();
            assert!(
                message.starts_with("/a.mp4: ") && message.ends_with("0.1 seconds, and was ended"),
                "{message}"
            );
            platform::end_with_its_children(&mut running.child);
            // The pipes close only once every process that has them is gone.
            while running.outputs.recv().is_ok() {}
        }
    }
}
