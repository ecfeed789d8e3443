//! Why a head cannot be used.

/// Why a head cannot be used. The text is a plain sentence that can follow the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HeadError {
    /// The file cannot be opened or read.
    #[error("the file cannot be read: {0}")]
    Unreadable(#[from] std::io::Error),
    /// The file is of another kind.
    #[error("this is not a SOFA file: {0}")]
    NotSofa(String),
    /// The file began as a SOFA file but cannot be decoded.
    #[error("the file is damaged: {0}")]
    Damaged(String),
    /// The file can be decoded, but what it holds is not a playable head.
    #[error("{0}")]
    Unusable(String),
    /// The data is past one of the stated limits.
    #[error("{0}")]
    PastLimit(String),
}

pub fn check_rate(
    rate_hz: f64,
    allowed: std::ops::RangeInclusive<f64>,
    whose: &str,
) -> Result<(), HeadError> {
    if allowed.contains(&rate_hz) {
        return Ok(());
    }
    let (lowest, highest) = allowed.into_inner();
    Err(HeadError::PastLimit(format!(
        "{whose} sample rate is {rate_hz} Hz; it must be {lowest} to {highest} Hz"
    )))
}
