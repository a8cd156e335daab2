"""The one table of names for columns and variables."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from wec_jax.readers.units import kind_of

# Best first. Case, accents, spaces and punctuation do not count, so underscores are for the eye.
ALIASES: dict[str, str] = {
    "x": "x easting eastings east utm_x x_utm utm_e utm_easting x_coord x_coordinate xp point_x pos_x "
    "projection_x_coordinate este",
    "y": "y northing northings north utm_y y_utm utm_n utm_northing y_coord y_coordinate yp point_y pos_y "
    "projection_y_coordinate norte",
    "lon": "lon longitude long lng longitud lon_dd nav_lon",
    "lat": "lat latitude latitud lat_dd nav_lat",
    "depth": "depth water_depth depths deptho sea_floor_depth sea_floor_depth_below_sea_surface "
    "sea_floor_depth_below_geoid bathymetry bathy profundidad profondeur profundidade tiefe dep "
    "dpt wmb meta_water_depth model_bathymetry site_depth bottom_depth sea_floor_depth_below_sea_level",
    "elevation": "elevation elev z altitude topo height_above_mean_sea_level bed_level elevacion band1 "
    "topography topobathy seabed seabed_level seabed_elevation bed_elevation bottom_elevation",
    "name": "name id label wec wec_id",
    # WVHT comes before ERA5's swh, because beside it NDBC writes SwH for the swell alone.
    "hs": "hs hm0 wvht swh vhm0 hmo hsig hsign significant_wave_height sea_surface_wave_significant_height "
    "significant_height_of_combined_wind_waves_and_swell wave_hs sig_wave_height sign_wave_height "
    "significant_height wave_height_significant wave_height wave_hm0 hs_total htsgw htsgwsfc thgt whth wssh "
    "sig_wave_ht wave_ht vghs vcar vavh h13 h1/3 altura_significativa altura_signif_del_oleaje "
    "hauteur_significative vwh$ h13d wave_height_hm0 altura_de_ola_significante signifikante_wellenhohe",
    # ECMWF defines its "mean wave period", mwp, as the energy period m₋₁/m₀.
    "te": "te energy_period wave_energy_period tm_10 tmm10 t0m1 vtm10 mwp wave_te "
    "sea_surface_wave_mean_period_from_variance_spectral_density_inverse_frequency_moment",
    "tp": "tp peak_period peak_wave_period wave_peak_period pp1d dpd vtpk tpeak wave_tp tps rtp rtpeak "
    "tpsmoo pwp peak_per dominant_period dominant_wpd dominant_wave_period "
    "sea_surface_wave_period_at_variance_spectral_density_maximum "
    "wave_period_at_variance_spectral_density_maximum wave_period_peak perpw wppe periodo_de_pico "
    "periodo_pico periode_de_pic periode_pic vtp$ tper period_peak",
    "tm": "tm01 t01 tm1 mp1 vtm01 mean_absolute_period wave_ta "
    "sea_surface_wave_mean_period_from_variance_spectral_density_first_frequency_moment",
    "tz": "tz tm02 t02 tm2 mp2 vtm02 vtza apd average_wpd wave_tz zero_crossing_period "
    "mean_zero_crossing_period "
    "zero_upcrossing_period periodo_medio_tm02 sea_surface_wave_zero_upcrossing_period "
    "sea_surface_wave_mean_period_from_variance_spectral_density_second_frequency_moment",
    "fp": "fp peak_frequency wave_peak_frequency "
    "sea_surface_wave_frequency_at_variance_spectral_density_maximum",
    "fe": "f0m1 sea_surface_wave_mean_frequency_at_moment_minus_1",
    "fm": "f01",
    "fz": "f02",
    "ts": "t1/3 th1/3 th13d tsig vavt significant_period significant_wave_period "
    "sea_surface_wave_significant_period",
    # Names that leave the kind of period open.
    "period": "period wave_period mean_wave_period mean_period average_period average_wave_period tm tmean "
    "per periodo periodo_medio periode t",
    "direction": "mwd vmdr mean_wave_direction wave_direction sea_surface_wave_from_direction "
    "sea_surface_wave_mean_from_direction wave_from_direction wave_mean_direction mean_direction wave_dir "
    "mean_wave_dir mean_dir mdir dirm dm thq wvdir dir_mean theta_m theta_mean direction_from dir_from "
    "direction dir theta θ direccion direcc_media_de_proced direccion_media "
    "peak_wave_direction peak_direction peak_dir "
    "wave_dp dp dir_tp dir_peak theta_p pwd dirp pdir pkdir vped dirpw wpdi maximum_energy_direction "
    "sea_surface_wave_from_direction_at_variance_spectral_density_maximum "
    "sea_surface_wave_to_direction_at_variance_spectral_density_maximum "
    "sea_surface_wave_to_direction wave_to_direction direction_to dir_to richtung direcao dir_pic "
    "direcc_de_pico_de_proced mean_theta th0 thtp tdir w_pdir dpk dpeak direction_mean direction_peak",
    "spread": "spread spr dspr directional_spread directional_spreading wave_spread wave_directional_spread "
    "sea_surface_wave_directional_spread",
    "wind": "wind_direction wind_dir wind_from_direction wdir wnddir wind_direction_10m dd10 dwi",
    "ice": "siconc sea_ice_area_fraction sea_ice_cover sea_ice_concentration ice_concentration ice_cover "
    "ice_fraction ice sic ci icec",
    "station": "station_name station station_id stn_id stn station_code station_number platform_code "
    "platform_id platform platform_name buoy buoy_id buoy_name spotter_id location_id site site_id site_name "
    "deployment wmo wmo_id estacion boya bouee",
    "variable": "variable parameter param variable_name parameter_name parameter_code parameter_id "
    "observed_property var grootheid_code parametre parametro",
    "value": "value result reading measurement observation numeriekewaarde valor valeur wert",
    "unit": "unit units uom unit_of_measure eenheid_code unidad unite",
    "utc_offset": "utc_offset_seconds",
    "weight": "weight weights probability prob occurrence occurrences frequency_of_occurrence share fraction "
    "percent percentage hours hours_per_year count counts frequency w weighting freq rel_freq "
    "relative_frequency probability_of_occurrence occurrence_probability occurrence_frequency hours_year "
    "annual_hours time_share time_fraction",
    "time": "valid_time time datetime timestamp time_index date_and_time time_utc datetime_utc date_utc "
    "utc wave_time epoch_time epoch unix_time fecha_hora date_heure hora heure uhrzeit zeit ora "
    "tid tijd hhmm hhmmss",
    "date": "date fecha data datum",
    "year": "year yyyy yy yr aa ano annee",
    "month": "month mo mon mm mes mois",
    "day": "day dd dy dia jour",
    "day_of_year": "doy day_of_year yday year_day jday julian_day",
    "hour": "hour hh hr",
    "minute": "minute min mn mi",
    "second": "second sec ss",
    "power": "power mean_power electrical_power absorbed_power output p",
    "q": "q q_factor interaction_factor qij q_ij",
    "distance": "distance dist separation spacing d dij d_ij",
    "angle": "angle theta θ theta_ij relative_angle",
    "bearing": "bearing azimuth",
}

# A quantity in words: a noun, a word that marks it, and no others but these.
_DESCRIPTIONS = {
    "hs": ("height ht hgt", "significant sig signif sign", "hs hm0"),
    "tp": ("period per", "peak dominant", "tp smoothed"),
    "te": ("period per", "energy", "te mean average"),
    "tz": (
        "period per",
        "zero crossing upcrossing downcrossing zerocrossing",
        "tz tm02 mean average avg up down",
    ),
    "direction": (
        "direction dir",
        "wave waves peak propagation",
        "mean average avg dominant principal from to towards coming going true propagation",
    ),
}
_IDLE_WORDS = {"of", "the", "at", "in", "sea", "surface", "spectral", "total"}

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)[)\]}]")
_SUBSCRIPTED = re.compile(r"h[\s_]s|(t|dir|theta)[\s_]m", re.IGNORECASE)  # H_s is no height in seconds
_TRUE_NORTH = re.compile(r"(?<=\S)[\s_]+true$", re.IGNORECASE)
_OF_DEGREES = re.compile(r"[nsew]|north|south|east|west|deg(rees)?|dec(imal)?|dd|wgs|(wgs)?84|gps")
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])|(?<=\d)(?=[A-Z][a-z])")
_LAST_WORD = re.compile(r"(.+?)(?:[\s_,/]+in)?[\s_,/]+([^\s_,/]+)")


def key_of(name: str) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(char for char in unicodedata.normalize("NFKD", name).casefold() if char.isalnum())


@lru_cache
def _ranks(quantity: str) -> dict[str, int]:
    return {key_of(alias): rank for rank, alias in reversed(list(enumerate(ALIASES[quantity].split())))}


@lru_cache(maxsize=4096)
def split_unit(name: str) -> tuple[str, str]:
    """A heading without its unit, and the unit: "Hs (ft)", "hs_ft" and "Hs in ft" all give ft."""
    name = unicodedata.normalize("NFKC", name).strip()
    notes = _BRACKETS.findall(name)
    if notes:
        return _BRACKETS.sub("", name).strip(), next(filter(kind_of, notes), "")
    name = _TRUE_NORTH.sub("", name)
    parts = None if _SUBSCRIPTED.fullmatch(name) else _LAST_WORD.fullmatch(name)
    return (parts[1], parts[2]) if parts and kind_of(parts[2]) else (name, "")


@lru_cache(maxsize=4096)
def _spellings(name: str) -> tuple[str, ...]:
    """The keys under which a heading may be listed, the most exact first."""
    bare = split_unit(name)[0]
    notes = [note for note in _BRACKETS.findall(name) if not kind_of(note)]
    # The WPTO hindcast numbers its locations: significant_wave_height_0.
    return tuple(key_of(text) for text in (name, *notes, bare, re.sub(r"[_ ]0$", "", bare)))


def words_of(name: str) -> list[str]:
    """The words of a heading in lower case, without its unit: "waveHs_QC (m)" gives wave, hs and qc."""
    name = _BRACKETS.sub(lambda note: " " if kind_of(note[1]) or "=" in note[1] else f" {note[1]} ", name)
    return [word for text in _BETWEEN_WORDS.split(name) if (word := key_of(text))]


@lru_cache(maxsize=4096)
def _described(name: str) -> str | None:
    """The quantity that a heading spells out in any order, as in "Dominant (peak) wave direction"."""
    words = set(words_of(name if _BRACKETS.search(name) else split_unit(name)[0]))
    words -= _IDLE_WORDS if "surface" in words else _IDLE_WORDS - {"sea"}  # alone, it is the wind sea
    for quantity, (noun, marks, others) in _DESCRIPTIONS.items():
        nouns, telling = set(noun.split()), set(marks.split())
        if (
            words & nouns
            and words & telling
            and words <= {*nouns, *telling, *others.split(), "wave", "waves"}
        ):
            return quantity
    return None


def rank_of(name: str, quantity: str) -> int | None:
    """The place of a heading among a quantity's aliases, 0 being the best; None if it is not one."""
    ranks = _ranks(quantity)
    rank = next((ranks[key] for key in _spellings(name) if key in ranks), None)
    if rank is None and quantity in ("lon", "lat"):
        return ranks.get("".join(word for word in words_of(name) if not _OF_DEGREES.fullmatch(word)))
    if rank is None and quantity in ("hs", "te", "tp", "tz", "tm", "direction"):
        # A name beside its symbol: "Peak period Tp", "Hs significant wave height".
        words = re.split(r"[\s_]+", split_unit(name)[0])
        names = ranks if quantity in ("hs", "direction") else ranks | _ranks("period")
        for symbol, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
            if key_of(symbol) in ranks and key_of("".join(rest)) in names:
                return ranks[key_of(symbol)]
        if quantity == _described(name):
            return len(ALIASES[quantity].split())
    return rank


def is_name(name: str, *quantities: str) -> bool:
    """Whether a heading stands for one of these quantities."""
    return any(rank_of(name, quantity) is not None for quantity in quantities)


def has_name(names: Iterable[object], *quantities: str) -> bool:
    """Whether any of the headings stands for one of these quantities."""
    return any(is_name(str(name), *quantities) for name in names)


def find_names(names: Iterable[object], quantity: str) -> list[int]:
    """The indices of the names that fit `quantity` best: several only if they are spelt alike."""
    ranks = [rank_of(str(name), quantity) for name in names]
    best = min((rank for rank in ranks if rank is not None), default=-1)
    return [index for index, rank in enumerate(ranks) if rank == best]


def find_name(names: Iterable[object], quantity: str) -> int | None:
    """The index of the name that best fits `quantity`, or None."""
    return next(iter(find_names(names, quantity)), None)


def examples(quantity: str) -> str:
    """A few accepted names, for a message."""
    return ", ".join(ALIASES[quantity].split()[:4])
