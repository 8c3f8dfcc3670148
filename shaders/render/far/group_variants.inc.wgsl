// A group is made of a few of its planting's variants. The including shader binds `plantings`.

// Far terrain is drawn so coarsely that it would bury a far page's groups. So they are depth-tested as if
// they were at this share of their distance.
const PAGED_GROUP_NEARNESS = 0.975;

fn group_variant(planting: u32, choice: u32) -> u32 {
    return plantings[planting].first_variant + plantings[planting].typical_variants[choice];
}
