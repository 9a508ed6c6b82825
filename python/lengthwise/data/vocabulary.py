"""The columns of length data, and the other names under which they turn up."""

from lengthwise.tables.columns import vocabulary

DATA_COLUMNS = vocabulary(
    stock="stock_name species species_name scientific_name sci_name latin_name common_name common "
    "comname taxon fish_species spp sp species_code species_cd sp_code spec_code valid_aphia "
    "especie especies espece",
    genus="",
    year="yr sample_year survey_year ano anio annee tahun jahr",
    period="years",
    date="sample_date sampling_date landing_date survey_date trip_date catch_date capture_date "
    "date_time timestamp event_date fecha tanggal datum",
    source="data_source fleet",
    length="len lngth lngt fish_length length_class len_class size_class length_bin size bin "
    "talla longitud longueur taille comprimento panjang lengths",
    mid="midpoint mid_length length_mid length_midpoint class_mid bin_mid lmid lmids mids",
    lower="lower_edge lower_length length_lower bin_lower lower_bound lower_limit length_from",
    upper="upper_edge upper_length length_upper bin_upper upper_bound upper_limit length_to",
    class_width="bin_width",
    count="counts frequency freq number numbers num n_fish num_fish no_fish number_of_fish "
    "no_of_fish fish_count n no nos qty quantity abundance frecuencia cantidad nombre_de_poissons "
    "raised raised_count raised_number expanded percent percentage proportion fraction",
    sample_size="nsamps nsamp n_measured number_measured measured n",
    sample_weight="sampling_weight survey_weight design_weight raising_factor expansion_factor",
    trip="trip_id trip_no trip_number haul haul_id haul_no haul_number tow tow_id tow_no psu "
    "psu_id primary_unit sample_unit cluster set_id dive dive_id",
    station="station_id station_no transect transect_id",
    diver="diver_id",
    stratum="strata stratum_id strat",
    stratum_weight="",
    imputed="",
    lc="",
    unit="units length_unit length_units",
    length_type="measurement_type type_of_length",
    mean_length="lbar mean_len mlen avg_length average_length length_mean mean_size mean",
    se="mean_length_se se_mean standard_error std_error std_err sem",
    sd="standard_deviation std_dev stdev",
    ci_low="ci_lower lower_ci low_ci lcl lci lower95 ci95_low lower low",
    ci_high="ci_upper upper_ci high_ci ucl uci upper95 ci95_high upper high",
    n="sample_size n_fish count number ss",
    primary_units="ntot n_units total_units",
    stations_per_unit="",
)

RAISED_COUNTS = frozenset(
    {"raised", "raisedcount", "raisednumber", "expanded", "abundance"}
    | {"percent", "percentage", "proportion", "fraction"}
)
"""Headers that say their counts are not fish measured."""
