import type { JSX } from 'preact';

const PATHS = {
  yes: 'M4.5 10.5l3.5 3.5 7.5-8',
  no: 'M5.5 5.5l9 9m0-9l-9 9',
  warning: 'M10 3l8 14H2zM10 8.5v3.5M10 14.4v.1',
  person: 'M10 9.5a3 3 0 100-6 3 3 0 000 6zM4 16.5c.5-3 3-4.3 6-4.3s5.5 1.3 6 4.3',
  thing: 'M10 2.8l6.5 3.6v7.2L10 17.2l-6.5-3.6V6.4zM3.5 6.4L10 10l6.5-3.6M10 10v7.2',
  locked: 'M4.5 9h11v7.5h-11zM7 9V6.5a3 3 0 016 0V9',
  unlocked: 'M4.5 9h11v7.5h-11zM7 9V6.5a3 3 0 015.8-1.1',
  download: 'M10 3v10m-4-4l4 4 4-4M4 16.5h12',
  link: 'M8.5 11.5l3-3M7 9l-2 2a2.8 2.8 0 004 4l2-2M13 11l2-2a2.8 2.8 0 00-4-4L9 7',
  people:
    'M7.5 9.5a2.6 2.6 0 100-5.2 2.6 2.6 0 000 5.2zM2.5 16c.4-2.7 2.5-3.9 5-3.9s4.6 1.2 5 3.9M13 4.5a2.6 2.6 0 010 4.8M14.8 12.4c1.4.5 2.4 1.7 2.7 3.6',
  folder: 'M3 5h5l1.5 2H17v8.5H3z',
  building: 'M4.5 17V3.5h8V17M12.5 8h3v9M3 17h14M7.5 7h2M7.5 10h2M7.5 13h2',
  book: 'M10 5.5C8.5 4.3 6 4 3 4v11c3 0 5.5.3 7 1.5 1.5-1.2 4-1.5 7-1.5V4c-3 0-5.5.3-7 1.5zM10 5.5v11',
  clock: 'M10 17a7 7 0 100-14 7 7 0 000 14zM10 6v4.3l2.7 1.6',
  chevron: 'M8 5.5l4.5 4.5L8 14.5',
  plus: 'M10 4.5v11M4.5 10h11',
  search: 'M9 14.5a5.5 5.5 0 100-11 5.5 5.5 0 000 11zM13 13l4 4',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
