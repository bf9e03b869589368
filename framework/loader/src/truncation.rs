//! The dynamic linker maps a library without checking its length, and dies of SIGBUS past the end.

use object::Endianness;
use object::elf::{ELFCLASS32, ELFMAG, FileHeader32, FileHeader64};
use object::read::elf::{FileHeader, ProgramHeader};

/// Whether this is the start of an ELF file whose segments or tables reach beyond the bytes.
pub(crate) fn is_truncated(bytes: &[u8]) -> bool {
    match bytes.strip_prefix(&ELFMAG) {
        None => ELFMAG.starts_with(bytes),
        Some([ELFCLASS32, ..]) => ensure_complete::<FileHeader32<Endianness>>(bytes).is_none(),
        Some(_) => ensure_complete::<FileHeader64<Endianness>>(bytes).is_none(),
    }
}

fn ensure_complete<Header: FileHeader>(bytes: &[u8]) -> Option<()> {
    let header = Header::parse(bytes).ok()?;
    let endian = header.endian().ok()?;
    header.section_headers(endian, bytes).ok()?;
    let segments = header.program_headers(endian, bytes).ok()?;
    segments.iter().all(|segment| segment.data(endian, bytes).is_ok()).then_some(())
}
