"""What a buyer can choose for a data check."""

from packwise.studies.scope import HistoryScope
from packwise.studies.ship_packs.settings import season_weeks_setting


class CheckSettings(HistoryScope):
    min_season_weeks: int = season_weeks_setting()
