//! Brings one published file from the hub: in as many tries as it takes, and under its name only once its sum has passed.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};

use super::place::{ModelPlace, length_of, open_or_make};
use super::release::{Published, Release, failure};
use crate::error::{Error, Result};
use crate::platform;

/// How long a server may stay silent, unless `HF_HUB_DOWNLOAD_TIMEOUT` says otherwise.
const USUAL_PATIENCE: Duration = Duration::from_secs(30);

/// Between two looks at a download that another program is making.
const PAUSE: Duration = Duration::from_millis(100);

/// Is told how many bytes of the file there are, and may stop the download.
pub(super) type Listener<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

#[derive(Clone, Debug)]
pub(super) struct Hub {
    pub endpoint: String,
    /// The variable that forbids a download, if one does.
    pub offline_by: Option<&'static str>,
    pub patience: Duration,
    pub proxy: Option<ureq::Proxy>,
}

impl Hub {
    pub fn from_environment() -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
        let is_on =
            |value: String| ["1", "on", "yes", "true"].iter().any(|on| value.trim().eq_ignore_ascii_case(on));
        let seconds = variable("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|text| text.trim().parse().ok());
        Self {
            endpoint: variable("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".into()),
            offline_by: ["HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"]
                .into_iter()
                .find(|name| variable(name).is_some_and(is_on)),
            patience: seconds
                .filter(|&seconds| seconds > 0)
                .map_or(USUAL_PATIENCE, |seconds: u32| Duration::from_secs(seconds.into())),
            proxy: ureq::Proxy::try_from_env(),
        }
    }

    /// Does nothing to a file that has the right bytes. In the hub's cache, one with others is replaced.
    pub fn fetch(
        &self,
        release: &Release,
        file: &Published,
        place: &ModelPlace,
        listener: Listener,
    ) -> Result<()> {
        let (blob, partial) = (place.blob(file), place.partial(file));
        if let Some(variable) = self.offline_by {
            let name = file.name;
            return Err(failure(format!(
                "{name} must be downloaded, which {variable} forbids; unset that, or name a folder that has the model"
            )));
        }
        if listener(length_of(&partial).unwrap_or(0)).is_break() {
            return Err(Error::Interrupted);
        }
        let _turn = wait_for_turn(&place.lock(file), &partial, listener)?;
        if !file.is_in(&blob)? {
            let address = format!(
                "{}/{}/resolve/{}/{}",
                self.endpoint.trim().trim_end_matches('/'),
                release.name,
                release.revision,
                file.name
            );
            // What an earlier run left may be what is wrong, so a sum that fails after it is tried once more.
            let is_resumed = length_of(&partial).unwrap_or(0) > 0;
            for is_last in [false, true].into_iter().skip(usize::from(!is_resumed)) {
                self.complete(&address, file, &partial, listener)?;
                if file.is_in(&partial)? {
                    break;
                }
                fs::remove_file(&partial).map_err(Error::io(&partial))?;
                if is_last {
                    return Err(failure(format!(
                        "{address} sent other bytes than those published, and they were thrown away; try again, or check HF_ENDPOINT and any proxy"
                    )));
                }
            }
            platform::replace(&partial, &blob).map_err(Error::io(&blob))?;
        }
        if place.repository.is_some() { link(file, &blob, &place.path(file)) } else { Ok(()) }
    }

    /// Asks for the rest for as long as each answer brings some of it.
    fn complete(&self, address: &str, file: &Published, partial: &Path, listener: Listener) -> Result<()> {
        let (agent, mut target) = (self.agent(), open_or_make(partial)?);
        let mut most = length_of(partial).unwrap_or(0);
        while length_of(partial).unwrap_or(0) < file.bytes {
            let cause = receive(&agent, address, file, (&mut target, partial), listener)?;
            let length = length_of(partial).unwrap_or(0);
            if length <= most {
                let kept = if length > 0 {
                    format!(
                        "; {length} of {} bytes are kept, and the next try goes on from there",
                        file.bytes
                    )
                } else {
                    String::new()
                };
                return Err(failure(format!("cannot download {address}: {cause}{kept}")));
            }
            most = length;
        }
        platform::sync(&target).map_err(Error::io(partial))
    }

    fn agent(&self) -> Agent {
        #[allow(
            deprecated,
            reason = "it lacks post-quantum secrecy, which a public file with a pinned sum does not need"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        Agent::config_builder()
            .tls_config(tls.build())
            .proxy(self.proxy.clone())
            .user_agent(concat!("earthtone/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(self.patience))
            .timeout_connect(Some(self.patience))
            .timeout_per_read(Some(self.patience))
            .build()
            .into()
    }
}

/// Appends what one answer brings, and returns why it ended. A fault of the disk is an error.
fn receive(
    agent: &Agent,
    address: &str,
    file: &Published,
    (target, path): (&mut File, &Path),
    listener: Listener,
) -> Result<String> {
    let mut length = length_of(path).unwrap_or(0);
    let request = agent.get(address);
    let request = if length > 0 { request.header("Range", format!("bytes={length}-")) } else { request };
    let answer = match request.call() {
        Ok(answer) => answer,
        Err(ureq::Error::StatusCode(status)) => {
            return Ok(format!("the server answered with status {status}"));
        }
        Err(ureq::Error::Timeout(_)) => return Ok("the server does not answer; check the network".into()),
        Err(error) => return Ok(format!("{error}; check the network")),
    };
    // A server may ignore the range, and send everything.
    if answer.status() != 206 {
        length = 0;
    }
    if let Some(sent) =
        answer.body().content_length().filter(|&sent| length + sent != file.bytes && answer.status() != 206)
    {
        return Ok(format!(
            "the server offers {sent} bytes, and the file has {}; check HF_ENDPOINT and any proxy",
            file.bytes
        ));
    }
    target.set_len(length).and_then(|()| target.seek(SeekFrom::End(0))).map_err(Error::io(path))?;
    let (mut body, mut buffer) =
        (answer.into_body().into_reader().take(file.bytes - length), vec![0; 1 << 18]);
    loop {
        if listener(length).is_break() {
            return Err(Error::Interrupted);
        }
        match body.read(&mut buffer) {
            Ok(0) => return Ok("the download was cut off".into()),
            Ok(count) => {
                target
                    .write_all(&buffer[..count])
                    .map_err(|error| unwritable(path, error, file.bytes - length))?;
                length += count as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Ok(format!("the download was cut off ({error})")),
        }
    }
}

fn unwritable(path: &Path, error: io::Error, left: u64) -> Error {
    match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => failure(format!(
            "{}: the disk is full; free {} MB and the next try goes on from here, or set HF_HOME to a folder on another disk",
            path.display(),
            left.div_ceil(1_000_000)
        )),
        _ => Error::io(path)(error),
    }
}

/// Takes the lock, and meanwhile reports how far whoever has it has come.
fn wait_for_turn(lock: &Path, partial: &Path, listener: Listener) -> Result<File> {
    let file = open_or_make(lock)?;
    // Where locks do not work, the sum still catches two writers.
    while matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        if listener(length_of(partial).unwrap_or(0)).is_break() {
            return Err(Error::Interrupted);
        }
        std::thread::sleep(PAUSE);
    }
    Ok(file)
}

/// Gives a blob its name. Where there are no links, the hub's client too keeps the file itself under the name.
fn link(file: &Published, blob: &Path, name: &Path) -> Result<()> {
    name.parent().map_or(Ok(()), fs::create_dir_all).map_err(Error::io(name))?;
    if same_file::is_same_file(blob, name).unwrap_or(false) {
        return Ok(());
    }
    _ = fs::remove_file(name);
    platform::link(&Path::new("../../blobs").join(file.blob), name)
        .or_else(|_| fs::hard_link(blob, name))
        .or_else(|_| fs::rename(blob, name))
        .map_err(Error::io(name))
}
