-- Reading a cell's text. Each gives null for text that is not of its kind.

-- Without the spaces around it, of any sort; null if nothing is left.
create temp macro tidy(cell) as
case
    when ascii(cell) between 33 and 126 and ascii(right(cell, 1)) between 33 and 126 then cell
    else nullif(
        regexp_replace(cell, '^[\s\pZ\x{feff}\x{200b}]+|[\s\pZ\x{feff}\x{200b}]+$', '', 'g'), ''
    )
end;

-- Undoes what is done to get text past a spreadsheet: ="007", '=name, and the .0 of a float id.
-- An accented letter, which Unicode can spell in two ways, is spelt in one.
create temp macro read_text(cell) as
case
    when ascii(cell) in (39, 61) or suffix(cell, '.0')
        then nullif(regexp_replace(cell, '^(?:="(.*)"|''([=+@-].*)|(\d+)\.0)$', '\1\2\3'), '')
    else nfc_normalize(cell)
end;

create temp macro read_flag(cell) as
case
    when cell in ('True', 'true', 'TRUE') then true
    when lower(trim(cell)) in ('true', 't', 'yes', 'y', '1', '1.0', 'available', 'on') then true
    when lower(trim(cell)) in ('false', 'f', 'no', 'n', '0', '0.0', 'unavailable', 'off') then false
end;

-- An id in scientific notation has lost digits, so it is not read.
create temp macro read_integer(cell, mark) as
case
    when regexp_full_match(cell, '-?\d+') then try_cast(cell as bigint)
    when regexp_full_match(trim(cell), '\d{1,3}([' || if(mark = '.', ',', '.') || '\pZ]\d{3})+')
        then try_cast(regexp_replace(cell, '\D', '', 'g') as bigint)
    else try_cast(regexp_extract(trim(cell), '^(?:="|\+)?(\d+)(?:[.,]0+)?"?$', 1) as bigint)
end;

-- Digits with their sign in front: (12.50), $-12.50, -$12.50 and 12.50- are all -12.50.
-- Excel's accounting format shows zero as $-.
create temp macro signed_digits(cell) as
regexp_replace(
    regexp_replace(
        regexp_replace(translate(cell, '−–', '--'), '^\$\pZ*-$', '0'),
        '^\$?\pZ*\((.*)\)$|^(.*\d)-$', '-\1\2'
    ),
    '^(?:([+-]?)\pZ*\$\pZ*([^$]*)|(.*\d)\pZ*\$)$', '\1\2\3'
);

-- Thousands separators count only between groups of three.
create temp macro ungrouped(digits) as
case
    when regexp_full_match(
        digits, '[+-]?((\d+|[1-9]\d{0,2}([,''’\pZ]\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?'
    ) then regexp_replace(digits, '[,''’\pZ]', '', 'g')
end;

create temp macro with_point(cell, mark) as
ungrouped(signed_digits(if(mark = ',', translate(cell, ',.', '.,'), cell)));

-- A number as text that casts exactly. Only a share may be given as a percentage.
create temp macro plain_number(cell, mark, is_share) as
case
    when mark = '.' and regexp_full_match(cell, '-?\d+(\.\d+)?') then cell
    when is_share and suffix(cell, '%') then with_point(trim(cell[:-2]), mark) || 'e-2'
    else with_point(cell, mark)
end;

-- A number in another unit, times its factor. The product is exact, so it is rounded only once.
create temp macro converted(digits, factor) as
try_cast(digits as decimal(26, 12)) * factor::decimal(12, 6);
