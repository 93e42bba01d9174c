//! The invented news that moves a simulated stock.

use super::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum Headline {
    #[strum(to_string = "an analyst upgrades it")]
    Upgraded,
    #[strum(to_string = "an analyst downgrades it")]
    Downgraded,
    #[strum(to_string = "it wins a large contract")]
    ContractWon,
    #[strum(to_string = "it loses a large contract")]
    ContractLost,
    #[strum(to_string = "it will buy back shares")]
    Buyback,
    #[strum(to_string = "it will issue new shares")]
    Offering,
    #[strum(to_string = "it raises its profit forecast")]
    ForecastRaised,
    #[strum(to_string = "it cuts its profit forecast")]
    ForecastCut,
    #[strum(to_string = "regulators approve its new product")]
    Approved,
    #[strum(to_string = "regulators order a recall")]
    Recalled,
}

impl Headline {
    /// News that brings in this side while trading goes on.
    pub const fn minor(side: Side) -> [Headline; 3] {
        match side {
            Side::Buy => [Headline::Upgraded, Headline::ContractWon, Headline::Buyback],
            Side::Sell => [Headline::Downgraded, Headline::ContractLost, Headline::Offering],
        }
    }

    /// News for which trading is halted.
    pub const fn major(side: Side) -> [Headline; 2] {
        match side {
            Side::Buy => [Headline::ForecastRaised, Headline::Approved],
            Side::Sell => [Headline::ForecastCut, Headline::Recalled],
        }
    }
}
