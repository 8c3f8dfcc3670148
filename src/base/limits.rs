//! Limits that guard against runaway input, and that a user with the memory to spare may raise.

use std::sync::LazyLock;

pub const HOW_TO_RAISE: &str = if crate::base::platform::IN_BROWSER {
    "the desktop program can raise this limit"
} else {
    "WILDWOOD_LIMITS=2 doubles this limit, and so on up to 50"
};

/// The usual limit, times the factor that the user has asked for.
pub fn raised(usual: usize) -> usize {
    static FACTOR: LazyLock<usize> = LazyLock::new(|| {
        let Some(text) = std::env::var_os("WILDWOOD_LIMITS") else { return 1 };
        text.to_str()
            .and_then(|text| text.parse().ok())
            .filter(|factor| (1..=50).contains(factor))
            .unwrap_or_else(|| {
                log::warn!("WILDWOOD_LIMITS is ignored: it must be a whole number from 1 to 50");
                1
            })
    });
    usual.saturating_mul(*FACTOR)
}
