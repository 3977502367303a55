//! Starting and ending another program.

use std::process::{Child, Command};

/// Keeps Ctrl-C from the program, and on Windows gives it no window.
pub(crate) fn apart_from_terminal(command: &mut Command) -> &mut Command {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(windows)]
    {
        const NEW_PROCESS_GROUP: u32 = 0x200;
        const NO_WINDOW: u32 = 0x800_0000;
        std::os::windows::process::CommandExt::creation_flags(command, NEW_PROCESS_GROUP | NO_WINDOW);
    }
    command
}

/// Ends a program that was started [apart](apart_from_terminal) and has not been waited for, with those that a wrapper script has started.
pub(crate) fn end_with_its_children(child: &mut Child) {
    #[cfg(unix)]
    // SAFETY: the call takes numbers, and the group is still the child's own.
    unsafe {
        libc::kill(-child.id().cast_signed(), libc::SIGKILL);
    }
    let _ = child.kill();
    let _ = child.wait();
}
