//! Sizes compute dispatches.

/// Threads in a workgroup.
pub const GROUP_SIZE: u32 = 64;
/// Wide dispatches wrap into rows of at most this many groups; see `linear_index` in
/// `common/dispatch.inc.wgsl`.
const GROUPS_PER_ROW: u32 = 1024;

/// Enough workgroups for one thread per item.
pub fn groups_for(items: usize) -> [u32; 2] {
    let groups = items.div_ceil(GROUP_SIZE as usize) as u32;
    let rows = groups.div_ceil(GROUPS_PER_ROW).max(1);
    [groups.div_ceil(rows), rows]
}
