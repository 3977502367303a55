//! Any JPEG, through mozjpeg. Its errors unwind, to be caught around the whole decoder.

use std::cell::RefCell;
use std::ffi::c_int;
use std::io::Read;

use mozjpeg::{ColorSpace, Decompress};
use mozjpeg_sys::{self as sys, jpeg_common_struct, jpeg_decompress_struct, jpeg_error_mgr, jpeg_std_error};

use super::damage::{self, Complaints};
use super::structure::Jpeg;
use crate::picture::color::profile::{ColorModel, inks_to_srgb};
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};

const END_MARKER: &[u8] = b"\xff\xd9";

thread_local! {
    /// For each scan of the file that this thread is decoding. The crate lets no data of ours reach a callback.
    static COMPLAINTS: RefCell<Vec<Complaints>> = const { RefCell::new(Vec::new()) };
}

/// Decodes at one pixel for `step` each way, and reduces. The result is not yet turned.
pub(super) fn decode(jpeg: &Jpeg, step: u32, request: DecodeRequest) -> Result<Picture, Refusal> {
    // The arithmetic decoder reads on past the end without a word, so only the marker shows that all is there.
    if jpeg.arithmetic && !jpeg.ended {
        return Err(Refusal::Truncated);
    }
    let buffered = jpeg.progressive || jpeg.scans.len() > 1;
    let _memory = request.reserve(jpeg.size, if buffered { 128 * jpeg.block_count() } else { 0 })?;

    COMPLAINTS.set(vec![Complaints::default(); jpeg.scans.len()]);
    let bytes = jpeg.readable_bytes();
    let source = Decompress::with_err(error_manager()).from_reader(bytes.chain(END_MARKER));
    let mut source = source.map_err(Refusal::damaged)?;
    source.scale((8 / step) as u8);
    source.do_block_smoothing(false);

    let inks = jpeg.model() == ColorModel::Cmyk;
    let space = if inks { ColorSpace::JCS_CMYK } else { ColorSpace::JCS_EXT_RGBA };
    let mut source = source.to_colorspace(space).map_err(Refusal::damaged)?;
    let profile = jpeg.profile();
    let mut reducer =
        Reducer::stepped(jpeg.size, step, request.side, Alpha::Opaque, profile.clone().filter(|_| !inks))?
            .leaving(request.unconverted);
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
    Ok(reducer.finish()?.warned(damage::judge(jpeg, &COMPLAINTS.take())?))
}

/// Prints nothing, notes each warning that bears on the pixels, and unwinds on an error.
fn error_manager() -> jpeg_error_mgr {
    extern "C-unwind" fn fail(state: &mut jpeg_common_struct) {
        let refusal = match message(state).0 {
            sys::JERR_OUT_OF_MEMORY => Refusal::OutOfMemory,
            sys::JERR_IMAGE_TOO_BIG => {
                Refusal::unsupported("this coding of JPEG with a side above 65,500 pixels")
            }
            sys::JERR_FRACT_SAMPLE_NOTIMPL => Refusal::unsupported("JPEG with fractional chroma sampling"),
            code => Refusal::damaged(format_args!("invalid JPEG data (libjpeg error {code})")),
        };
        // `resume_unwind` passes the panic hook by, and would abort with no message.
        if cfg!(panic = "abort") {
            panic!("libjpeg cannot report an error without unwinding: {refusal}");
        }
        std::panic::resume_unwind(Box::new(refusal));
    }

    // SAFETY: the struct is integers, raw pointers and optional functions, for which zero is valid, and
    // `jpeg_std_error` only fills in its fields.
    let mut manager = unsafe {
        let mut manager = std::mem::zeroed();
        jpeg_std_error(&mut manager);
        manager
    };
    manager.error_exit = Some(fail);
    manager.emit_message = Some(note);
    manager
}

extern "C-unwind" fn note(state: &mut jpeg_common_struct, level: c_int) {
    // The other levels are for tracing.
    const WARNING: c_int = -1;
    if level != WARNING {
        return;
    }
    let (code, marker) = message(state);
    // SAFETY: this manager is only given to a decompressor, so `state` is the start of one. libjpeg waits for this
    // call, and nothing is written.
    let (scan, row) = unsafe {
        let decompressor = std::ptr::from_ref(state).cast::<jpeg_decompress_struct>();
        ((*decompressor).input_scan_number, (*decompressor).input_iMCU_row)
    };
    COMPLAINTS.with_borrow_mut(|scans| {
        let Some(scan) = scans.get_mut((scan as usize).wrapping_sub(1)) else { return };
        match code {
            sys::JWRN_HIT_MARKER | sys::JWRN_MUST_RESYNC => {
                scan.first_gap.get_or_insert(row);
                scan.short_intervals += usize::from(code == sys::JWRN_HIT_MARKER);
            }
            // Sound files have spare bytes between their segments, but not between their restart intervals.
            sys::JWRN_EXTRANEOUS_DATA => scan.has_bad_codes |= (0xD0..=0xD7).contains(&marker),
            // These are about headers that every viewer reads in one way.
            sys::JWRN_ADOBE_XFORM | sys::JWRN_JFIF_MAJOR | sys::JWRN_NOT_SEQUENTIAL => {}
            _ => scan.has_bad_codes = true,
        }
    });
}

/// The code of the latest message, and the second of its parameters.
fn message(state: &jpeg_common_struct) -> (sys::J_MESSAGE_CODE, u32) {
    // SAFETY: libjpeg calls back through `state.err`, so it points to the live error manager.
    let manager = unsafe { &*state.err };
    (manager.msg_code as _, manager.msg_parm._bindgen_data_[1])
}
