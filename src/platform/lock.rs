//! A lock on a file that belongs to one process.
//!
//! The system's lock belongs to the open file, which a forked child shares. The child would keep it after its parent has let go
//! or died, and would undo it by letting go itself. So a child closes its copies at once.

use std::fs::{File, TryLockError};
use std::mem::ManuallyDrop;

/// It lasts until it is dropped, or its process ends.
#[derive(Debug)]
pub(crate) struct ProcessLock {
    file: ManuallyDrop<File>,
    process: u32,
}

impl ProcessLock {
    pub fn take(file: File) -> Result<Self, TryLockError> {
        #[cfg(unix)]
        forks::close_in_children(&file);
        let lock = Self { file: ManuallyDrop::new(file), process: std::process::id() };
        lock.file.try_lock().map(|()| lock)
    }
}

impl Drop for ProcessLock {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            return;
        }
        // A program that is just being started has the file too, until it runs.
        let _ = self.file.unlock();
        #[cfg(unix)]
        forks::forget(&self.file);
        // SAFETY: the file is not used again.
        unsafe { ManuallyDrop::drop(&mut self.file) }
    }
}

#[cfg(unix)]
mod forks {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::sync::Once;
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    const NONE: i32 = -1;

    /// A child may take no mutex, so these are a fixed list. A lock beyond them still ends when it is dropped.
    static HELD: [AtomicI32; 256] = [const { AtomicI32::new(NONE) }; 256];

    pub fn close_in_children(file: &File) {
        static REGISTERED: Once = Once::new();
        // SAFETY: the handler only closes descriptors, which a child may do.
        REGISTERED.call_once(|| _ = unsafe { libc::pthread_atfork(None, None, Some(close_all)) });
        replace(NONE, file.as_raw_fd());
    }

    pub fn forget(file: &File) {
        replace(file.as_raw_fd(), NONE);
    }

    fn replace(old: i32, new: i32) {
        HELD.iter().find(|held| held.compare_exchange(old, new, SeqCst, SeqCst).is_ok());
    }

    unsafe extern "C" fn close_all() {
        for descriptor in HELD.iter().map(|held| held.swap(NONE, SeqCst)).filter(|&held| held != NONE) {
            // SAFETY: its lock knows that it is in a child, and never touches it again.
            unsafe { libc::close(descriptor) };
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;
    use std::os::fd::AsRawFd;

    use super::*;

    #[test]
    fn a_forked_child_does_not_keep_the_lock_of_a_parent_that_has_died() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let take = || ProcessLock::take(file.reopen().unwrap());
        let (mut lock, (mut ready, writer)) = (ManuallyDrop::new(take().unwrap()), std::io::pipe().unwrap());
        // SAFETY: the child only makes system calls, and never returns.
        let child = unsafe {
            let child = libc::fork();
            if child == 0 {
                libc::write(writer.as_raw_fd(), b"!".as_ptr().cast(), 1);
                libc::sleep(600);
                libc::_exit(0);
            }
            child
        };
        ready.read_exact(&mut [0]).unwrap();
        let was_held = take().is_err();
        // Death closes the file without unlocking it.
        forks::forget(&lock.file);
        // SAFETY: the lock is never dropped.
        unsafe { ManuallyDrop::drop(&mut lock.file) };
        // A program that another test is starting has the file for an instant.
        let is_free = (0..1000)
            .any(|_| take().inspect_err(|_| std::thread::sleep(std::time::Duration::from_millis(5))).is_ok());
        // SAFETY: the calls take numbers.
        unsafe {
            libc::kill(child, libc::SIGKILL);
            libc::waitpid(child, std::ptr::null_mut(), 0);
        }
        assert!(was_held && is_free);
    }
}
