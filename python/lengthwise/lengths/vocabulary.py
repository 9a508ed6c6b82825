"""The columns of length data, and the other names under which they turn up."""

from lengthwise.tables.columns import vocabulary

DATA_COLUMNS = vocabulary(
    stock="stock_name species species_name scientific_name sci_name latin_name common_name common "
    "comname taxon fish_species spp sp species_code species_cd sp_code spec_code valid_aphia "
    "especie especies espece especes nombre_cientifico nombre_comun nome_cientifico nome_comum "
    "nom_scientifique nom_commun spesies jenis_ikan nama_ikan nama_ilmiah nama_latin "
    "sp_name spp_name spec_name spp_code taxa taxon_name",
    genus="",
    year="yr sample_year survey_year ano anio annee tahun jahr thn",
    period="years",
    date="sample_date sampling_date landing_date survey_date trip_date catch_date capture_date "
    "date_time timestamp event_date fecha tanggal datum dates tgl fecha_muestreo "
    "fecha_de_muestreo fecha_captura data_coleta data_da_coleta data_captura date_de_capture",
    source="data_source fleet flota frota flottille flotte armada",
    length="len lngth lngt fish_length length_class len_class size_class length_bin size bin "
    "talla longueur taille comprimento panjang lengths tallas largo tamanho panjang_ikan "
    "ukuran clase_de_talla classe_de_comprimento classe_de_taille kelas_panjang lngt_class "
    "longitud_total longitud_horquilla longitud_furcal longitud_estandar longitud_cm "
    "longitud_mm longitud lange laenge lengde lengte langd lunghezza",
    mid="midpoint mid_length length_mid length_midpoint class_mid bin_mid lmid lmids mids "
    "mid_lengths marca_de_clase punto_medio ponto_medio centre_de_classe nilai_tengah",
    lower="lower_edge lower_length length_lower bin_lower lower_bound lower_limit length_from "
    "limite_inferior limite_inferieure batas_bawah",
    upper="upper_edge upper_length length_upper bin_upper upper_bound upper_limit length_to "
    "limite_superior limite_superieure batas_atas",
    class_width="bin_width",
    count="counts frequency freq number numbers num n_fish num_fish no_fish number_of_fish "
    "no_of_fish fish_count n no nos qty quantity abundance frecuencia cantidad nombre_de_poissons "
    "catch_no catch_number individuals n_individuals numero_de_individuos numero_de_peces "
    "individuos ejemplares frequencia quantidade numero_de_peixes effectif effectifs frequence "
    "nombre_d_individus jumlah_ikan jumlah_ekor jumlah_individu frekuensi jumlah ekor "
    "raised raised_count raised_number expanded percent percentage proportion fraction "
    "porcentaje porcentagem pourcentage persentase",
    sample_size="nsamps nsamp n_measured number_measured measured n",
    sample_weight="sampling_weight survey_weight design_weight raising_factor expansion_factor "
    "factor_de_expansion factor_de_ponderacion fator_de_expansao facteur_d_elevation",
    trip="trip_id trip_no trip_number haul haul_id haul_no haul_number tow tow_id tow_no psu "
    "psu_id primary_unit sample_unit cluster set_id dive dive_id viaje lance viagem marea maree",
    station="station_id station_no transect transect_id",
    diver="diver_id",
    stratum="strata stratum_id strat estrato strate",
    stratum_weight="",
    imputed="",
    lc="",
    unit="units length_unit length_units",
    length_type="measurement_type type_of_length",
    mean_length="lbar mean_len mlen avg_length average_length length_mean mean_size mean "
    "talla_media longitud_media comprimento_medio taille_moyenne longueur_moyenne "
    "panjang_rata_rata",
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
    | {"porcentaje", "porcentagem", "pourcentage", "persentase"}
)
"""Headers that say their counts are not fish measured."""
