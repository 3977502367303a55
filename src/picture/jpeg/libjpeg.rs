//! Any JPEG, through mozjpeg. Its errors unwind, to be caught around the whole decoder.

use std::ffi::c_int;
use std::io::Read;

use mozjpeg::{ColorSpace, Decompress};
use mozjpeg_sys::{JWRN_HIT_MARKER, jpeg_common_struct, jpeg_error_mgr, jpeg_std_error};

use super::markers::Jpeg;
use crate::picture::profile::{Model, inks_to_srgb};
use crate::picture::{Alpha, Picture, Reducer, Refusal, Request};

const END_MARKER: &[u8] = b"\xff\xd9";

/// Decodes at one pixel for `step` each way, and reduces. The result is not yet turned.
pub(super) fn decode(jpeg: &Jpeg, step: u32, request: Request) -> Result<Picture, Refusal> {
    // The arithmetic decoder reads on past the end without a word, so only the marker shows that all is there.
    if jpeg.arithmetic && !jpeg.ended {
        return Err(Refusal::Truncated);
    }
    let buffered = jpeg.progressive || jpeg.scans.len() > 1;
    let _memory = request.reserve(jpeg.size, if buffered { 128 * jpeg.block_count() } else { 0 })?;

    // After a restart marker the picture goes on, so a damaged stretch in a complete file is shown, as viewers do.
    let recovers = jpeg.ended && jpeg.scans.iter().all(|scan| scan.tables.restart_interval > 0);
    let source = Decompress::with_err(error_manager(recovers)).from_reader(jpeg.bytes.chain(END_MARKER));
    let mut source = source.map_err(Refusal::damaged)?;
    source.scale((8 / step) as u8);
    source.do_block_smoothing(false);

    let inks = jpeg.model() == Model::Cmyk;
    let space = if inks { ColorSpace::JCS_CMYK } else { ColorSpace::JCS_EXT_RGBA };
    let mut source = source.to_colorspace(space).map_err(Refusal::damaged)?;
    let profile = jpeg.profile();
    let mut reducer =
        Reducer::stepped(jpeg.size, step, request.side, Alpha::Opaque, profile.clone().filter(|_| !inks))?;
    let mut row = vec![[0_u8; 4]; source.width()];
    for _ in 0..source.height() {
        source.read_scanlines_into(&mut row).map_err(Refusal::damaged)?;
        if inks {
            // JPEG files store the absence of ink, after Photoshop's example.
            row.as_flattened_mut().iter_mut().for_each(|ink| *ink = !*ink);
            inks_to_srgb(profile.as_deref(), &mut row);
        }
        reducer.push(&row);
    }
    reducer.finish()
}

/// Prints nothing. Unless the file `recovers`, running out of data is an error instead of a grey remainder.
fn error_manager(recovers: bool) -> jpeg_error_mgr {
    extern "C-unwind" fn fail(state: &mut jpeg_common_struct) {
        let refusal = match message_code(state) {
            JWRN_HIT_MARKER => Refusal::Truncated,
            mozjpeg_sys::JERR_OUT_OF_MEMORY => Refusal::OutOfMemory,
            code => Refusal::damaged(format_args!("invalid JPEG data (libjpeg error {code})")),
        };
        // `resume_unwind` passes the panic hook by, and would abort with no message.
        if cfg!(panic = "abort") {
            panic!("libjpeg cannot report an error without unwinding: {refusal}");
        }
        std::panic::resume_unwind(Box::new(refusal));
    }
    extern "C-unwind" fn fail_when_short(state: &mut jpeg_common_struct, _level: c_int) {
        if message_code(state) == JWRN_HIT_MARKER {
            fail(state);
        }
    }
    extern "C-unwind" fn ignore(_state: &mut jpeg_common_struct, _level: c_int) {}

    // SAFETY: the struct is integers, raw pointers and optional functions, for which zero is valid, and
    // `jpeg_std_error` only fills in its fields.
    let mut manager = unsafe {
        let mut manager = std::mem::zeroed();
        jpeg_std_error(&mut manager);
        manager
    };
    manager.error_exit = Some(fail);
    manager.emit_message = Some(if recovers { ignore } else { fail_when_short });
    manager
}

fn message_code(state: &jpeg_common_struct) -> mozjpeg_sys::J_MESSAGE_CODE {
    // SAFETY: libjpeg calls back through `state.err`, so it points to the live error manager.
    unsafe { (*state.err).msg_code as _ }
}
