// A group is made of a few of its planting's variants. The including shader binds `plantings`.

const GROUP_VARIANTS = 6u;
// Far terrain is drawn so coarsely that it would bury a far page's groups. So they are depth-tested as if
// they were at this share of their distance.
const PAGED_GROUP_NEARNESS = 0.975;

// They are spread over all the variants, which may run from old to young.
fn group_variant(planting: u32, choice: u32) -> u32 {
    let count = plantings[planting].common_count;
    return plantings[planting].first_variant + (2u * choice + 1u) * count / (2u * min(count, GROUP_VARIANTS));
}
