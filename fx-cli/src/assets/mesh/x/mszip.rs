//! MSZIP: blocks of deflated data, each of which may refer back into those before it.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::{
    TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
};
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};
use nom::Parser;
use nom::multi::length_data;
use nom::number::complete::{le_u16, le_u32};

use super::super::error::{Fault, Place};
use super::super::limits::MAX_TEXT_BYTES;
use super::HEADER_SIZE;

/// Of deflate's own blocks, each of which has tables to build even if it is empty. The longest text needs 2,048.
const MAX_BLOCKS: usize = 1 << 14;
const FLAGS: u32 = TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF | TINFL_FLAG_STOP_ON_BLOCK_BOUNDARY;

/// Expands what follows the header. Memory grows block by block, whatever size the file claims.
pub(super) fn expand(body: &[u8]) -> Result<Vec<u8>, Fault> {
    let start = Place::Byte(HEADER_SIZE);
    let (mut rest, size) = le_u32::<_, ()>(body).map_err(|_| start.fault("the file ends before its size"))?;
    // The size counts the header.
    let size = (size as usize).saturating_sub(HEADER_SIZE);
    if size > MAX_TEXT_BYTES {
        return Err(start.fault(format!("the file expands to more than {} MiB", MAX_TEXT_BYTES >> 20)));
    }
    let (mut expanded, mut inflater) = (Vec::new(), Box::<DecompressorOxide>::default());
    let mut blocks = 0;
    while expanded.len() < size && !rest.is_empty() {
        let place = Place::Byte(HEADER_SIZE + body.len() - rest.len());
        let block = (le_u16::<_, ()>, length_data(le_u16)).parse_complete(rest);
        let (after, (length, block)) = block.map_err(|_| place.fault("the file ends inside this block"))?;
        let mut deflated =
            block.strip_prefix(b"CK").ok_or_else(|| place.fault("this is not an MSZIP block"))?;
        let (mut end, mut status) = (expanded.len(), TINFLStatus::BlockBoundary);
        expanded.resize(end + usize::from(length), 0);
        inflater.init();
        while status == TINFLStatus::BlockBoundary {
            blocks += 1;
            if blocks > MAX_BLOCKS {
                return Err(place.fault(format!("the file has more than {MAX_BLOCKS} compressed blocks")));
            }
            let (read, written);
            (status, read, written) = decompress(&mut inflater, deflated, &mut expanded, end, FLAGS);
            (deflated, end) = (&deflated[read..], end + written);
        }
        if status != TINFLStatus::Done || end != expanded.len() {
            return Err(place.fault("this compressed block is damaged"));
        }
        rest = after;
    }
    if expanded.len() < size {
        return Err(start.fault(format!("the file expands to {} of its {size} bytes", expanded.len())));
    }
    Ok(expanded)
}
