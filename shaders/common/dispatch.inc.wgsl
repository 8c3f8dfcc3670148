// A dispatch may be 65,535 groups wide at most, so long ones wrap into rows.
struct Thread {
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) groups: vec3u,
}

fn linear_index(thread: Thread) -> u32 {
    return thread.id.y * thread.groups.x * GROUP_SIZE + thread.id.x;
}
