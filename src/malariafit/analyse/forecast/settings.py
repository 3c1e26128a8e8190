"""What can be chosen about forecasts. Light to import: the Snakefile reads it."""

from pydantic import Field

from malariafit.yamlfile import Strict

# With fewer counts, nothing shows how much they vary, so there is no forecast and no alert.
LEAST_COUNTS = 4


class ForecastSettings(Strict):
    # Periods ahead. The default is three for annual data, and a year's worth for finer data.
    horizon: int | None = Field(None, ge=1, le=260)
    # The most past dates from which the forecast is tested. 0 switches backtests off.
    backtest_origins: int = Field(96, ge=0, le=1000)

    def periods_ahead(self, per_year: int) -> int:
        """The horizon, for data with so many periods a year."""
        return self.horizon or (3 if per_year == 1 else per_year)
