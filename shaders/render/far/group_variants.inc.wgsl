// A group is made of a few of its planting's variants. The including shader binds `plantings`.

const GROUP_VARIANTS = 6u;

// They are spread over all the variants, which may run from old to young.
fn group_variant(planting: u32, choice: u32) -> u32 {
    let count = plantings[planting].variant_count;
    return plantings[planting].first_variant + (2u * choice + 1u) * count / (2u * min(count, GROUP_VARIANTS));
}
